: fib ( n -- n ) dup 2 >= if dup 1- recurse swap 2 - recurse + then ;
42 fib 0 .r cr bye
