FIND trip WITH vessel = K101
READ trip ALL tno, harbour
UPDATE trip 1 harbour = 'Port Ellen', miles = 40
READ trip 1 harbour, miles
BT
