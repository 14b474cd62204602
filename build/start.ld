/* Puts side by side the code that a count over one word runs. The system maps a program 64 KiB at a time, so
   each scattered piece costs a page fault. A pattern that matches nothing is harmless. */
SECTIONS {
  .text.start : {
    *(.text.*8one_word* .text.*..one_word..* .text.*3cli5plain* .text.*3cli4main* .text.*6Output5bytes*)
    *(.text.*8int_sqrt* .text.*7___rustc* .text.main .text.*8seacount4main* .text.*lang_start* .text.*short_backtrace*)
    *(.text.*3std2rt* .text.*3std3env* .text.*3std3sys3env* .text.*3std3sys4args* .text.*14stack_overflow*)
    *(.text.*3std2io5stdio* .text.*9StdoutRaw* .text.*3std4sync4once* .text.*3std3sys4sync4once* .text.*8set_hook*)
    *(.text.unlikely.*3std4sync9once_lock* .text.unlikely.*3std3sys4sync4once*)
    *(.text.*5alloc7raw_vecNt* .text.*5alloc7raw_vecINt* .text.*5alloc3fmt* .text.*5alloc6stringNt*)
    *(.text.*4core3fmt3numo* .text.*4core3fmt5write* .text.*12pad_integral* .text.*19from_bytes_with_nul*)
    *(.text.*8converts9from_utf8* .text.*6memchr7memrchr*)
    *crt1.o(.text) *crtbeginT.o(.text)
  }
} INSERT BEFORE .text;
