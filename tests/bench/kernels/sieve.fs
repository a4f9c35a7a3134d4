: strike { candidates limit n -- }
  n n * begin dup limit <= while 0 over candidates + c! n + repeat drop ;
: count-primes { limit -- found }
  limit 1+ allocate throw { candidates }
  candidates limit 1+ 1 fill
  0 limit 1+ 2 do candidates i + c@ if 1+ candidates limit i strike then loop
  candidates free throw ;
: total ( -- n ) 0 101 1 do 1000000 i + count-primes + loop ;
total 0 .r cr bye
