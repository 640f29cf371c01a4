# A thin front for the CMake presets. `make WERROR=ON ...` treats warnings as errors.
JOBS ?= $(shell nproc)
SECONDS ?= 180
OPTIONS = $(if $(WERROR),-DPRECI_WERROR=$(WERROR))
LAYER_LABEL = '(^|,)$(LAYER)(,|$$)'

.NOTPARALLEL:
.PHONY: all demo test check sanitize crashes fuzz bench package lint headers format setup configure clean

# A first configuration leaves the tests out, since they need more packages.
all: setup
	cmake --preset release --log-level=WARNING $(OPTIONS) $(if $(wildcard build/CMakeCache.txt),,-DPRECI_TESTS=OFF)
	cmake --build --preset release --parallel $(JOBS) --target preci preci_library

demo: all
	examples/tour build/preci

# `make test LAYER=core` runs only the tests of one layer.
test: configure
	cmake --build --preset release --parallel $(JOBS)
	ctest --preset release --parallel $(JOBS) $(if $(LAYER),--label-regex $(LAYER_LABEL))

check: lint sanitize

sanitize:
	@cmake/setup test
	cmake --preset sanitize --log-level=WARNING $(OPTIONS)
	cmake --build --preset sanitize --parallel $(JOBS)
	ctest --preset sanitize --parallel $(JOBS)
	cmake --preset threads --log-level=WARNING $(OPTIONS)
	cmake --build --preset threads --parallel $(JOBS)
	ctest --preset threads --parallel $(JOBS)

crashes: configure
	cmake --build --preset release --parallel $(JOBS) --target core_tests
	PRECI_CRASH_POINTS=100000 build/tests/core_tests --gtest_filter='Crashes.*'

fuzz:
	cmake/setup fuzz
	cmake --preset fuzz --log-level=WARNING
	cmake --build --preset fuzz --parallel $(JOBS)
	tests/fuzz/run $(SECONDS) $(TARGETS)

bench: configure
	cmake --build --preset release --parallel $(JOBS) --target preci_bench preci_peers
	build/bench/preci_peers
	build/bench/preci_bench

package: all
	cpack --config build/CPackConfig.cmake -B build/package

lint: configure
	cmake --build --preset release --parallel $(JOBS)
	cmake/setup lint
	.ci/lint

headers: all
	.ci/headers

format:
	cmake/setup lint
	git ls-files -z --cached --others --exclude-standard '*.h' '*.hpp' '*.c' '*.cpp' | xargs -0 clang-format-19 -i

setup:
	@cmake/setup

configure:
	@cmake/setup test
	cmake --preset release --log-level=WARNING $(OPTIONS) -DPRECI_TESTS=ON

clean:
	rm -rf build
