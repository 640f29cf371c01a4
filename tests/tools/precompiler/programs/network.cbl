*> The 1978 dialect, in free format, on tables that have no description.
identification division.
program-id. network.
data division.
sub-schema section.
db logbook within club.
ld seen.
working-storage section.
01 saved usage is db-key.
01 least pic 9(3) value 30.
procedure division.
declaratives.
not-there section.
    use for db-exception on "0502400".
    display "no such " function trim (db-record-name).
anything section.
    use for db-exception on other.
    display "exception " db-status.
end declaratives.
main section.
    move "K101" to sail
    ready usage-mode is update
    fetch any boat
    accept saved from currency
    perform until db-status not = "0000000"
        fetch next trip within voyages
            at end display "end of " function trim (boat-name)
            not at end
                if miles > 20 display "long " harbour "|" else display "short " harbour "|" end-if
        end-fetch
    end-perform
    move "Z999" to sail
    find any boat
    find boat db-key is saved
    move 3 to tno  move "Nowhere" to harbour  move 0 to miles
    store trip
    store trip
    store trip on error display "taken" not on error display "stored" end-store
    if saved > 0
        find first trip within voyages where miles > least
            at end display "none"
    else
        display "no key"
    end-if
    keep current using seen
    if passage is not empty display "has crew" end-if
    call "reader"
    fetch first within seen
    display tno " " vessel
    finish
    stop run.
end program network.

identification division.
program-id. reader.
data division.
sub-schema section.
db logbook within club.
procedure division.
    fetch owner within voyages.
    display "owner " boat-name "|".
    goback.
end program reader.
