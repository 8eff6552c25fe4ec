#!/bin/sh
# Compiles program.c with the given flags, checks that it still works, and prints its size: the
# bytes of code and data in the object file.
set -eu
object=$SNGA_SCRATCH/program.o
program=$SNGA_SCRATCH/program

gcc -pipe "$@" -c program.c -o "$object"
gcc "$object" -o "$program"

answer=$("$program")
if [ "$answer" != "1313724120 7 10 15" ]; then
    echo "the program gave a wrong answer: $answer" >&2
    exit 1
fi

size -A "$object" | awk '/^\.(text|data|rodata)/ { bytes += $2 } END { print bytes }'
