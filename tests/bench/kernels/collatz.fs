: steps ( n -- count )
  0 swap begin dup 1 <> while dup 1 and if 3 * 1+ else 2/ then swap 1+ swap repeat drop ;
: longest ( -- start count )
  0 0 1500001 1 do i steps 2dup < if nip nip i swap else drop then loop ;
longest swap . 0 .r cr bye
