-- Who has sailed on Kestrel, and to where?
SELECT harbour, name
FROM boat
  JOIN trip ON vessel = sail
  JOIN crew ON (passage_vessel, passage_tno) = (vessel, tno)
  JOIN member ON mno = sailor
WHERE title = 'Kestrel'
ORDER BY tno, mno;
