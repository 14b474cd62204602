# Read before FLINT's own Makefile, to leave out the three fifths of FLINT that seacount never calls.
#
# The method tables of FLINT's generic rings name functions of nearly every module. Those that are left out become
# stubs, which end the process with their name. scripts/flint_stubs.py checks that seacount
# reaches none of them. Cargo does not notice a change of this file or of config.site: run
# `cargo clean --release -p flint3-sys`.

LEFT_OUT := ca ca_% calcium qqbar fexpr% nf nf_elem nfloat qfb padic% qadic arith partitions \
	%mpoly %mpoly_factor %mpoly_q n_poly fq fq_% fmpq_mat fmpq_poly fmpq_vec fmpz_lll fmpz_poly_factor fmpz_poly_q \
	%_poly_mat gr_ore_poly gr_series bool_mat d_mat d_vec double_interval dirichlet dlog \
	acf %_hypgeom %_calc acb_dft acb_dirichlet acb_elliptic acb_mat acb_poly acb_theta arb_fpwrap arb_mat
RINGS_LEFT_OUT := acb acf arb arf ca complex debug dirichlet fexpr fmpq_mpoly fmpq_poly fmpz_mod_mpoly_q fmpz_mpoly \
	fmpz_mpoly_q fmpzi fq fq_nmod fq_zech fraction init_random mpf mpoly nf ore_poly qqbar test_ring

override DIRS = $(filter-out $(LEFT_OUT),$(HEADLESS_DIRS) $(HEADER_DIRS))
override DEPFLAGS =
KEPT = $(filter-out $(RINGS_LEFT_OUT:%=$(BUILD_DIR)/gr/%.o),$(OBJS))
override STATIC_LIB_DEPS = $(KEPT) $(BUILD_DIR)/stubs.o

include Makefile

# A symbol is FLINT's if it begins with the name of a module.
$(BUILD_DIR)/stubs.c: $(KEPT)
	@nm -gP $^ | awk -v modules="$(strip $(HEADER_DIRS))" ' \
		BEGIN { gsub(/ +/, "|", modules); own = "^_*(" modules ")_" } \
		$$2 == "U" { used[$$1] } \
		$$2 != "U" { defined[$$1] } \
		END { \
			print "#include <stdio.h>\n#include <stdlib.h>"; \
			print "static void stop(const char *name) { fprintf(stderr, \"%s is left out of FLINT\\n\", name); abort(); }"; \
			for (name in used) if (!(name in defined) && name ~ own) \
				printf "void stub_%s(void) __asm__(\"%s\");\nvoid stub_%s(void) { stop(\"%s\"); }\n", name, name, name, name \
		}' >$@

$(BUILD_DIR)/stubs.o: $(BUILD_DIR)/stubs.c
	$(CC) $(CFLAGS) -c $< -o $@
