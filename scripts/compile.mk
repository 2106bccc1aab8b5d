# Compilation rules, included by the Makefile after PGXS.

ifeq ($(filter $(BUILD),release test asan strict),)
$(error BUILD must be release, test, asan or strict, not "$(BUILD)")
endif

# From version 16 PGXS hides our symbols.  Version 15's PG_FUNCTION_INFO_V1 does not allow that,
# so bind them inside the library instead: calls between our files are direct either way.
ifeq ($(MAJORVERSION)-$(PORTNAME),15-linux)
override CFLAGS += -fno-semantic-interposition
SHLIB_LINK += -Wl,-Bsymbolic
endif

# A stamp is rewritten only when its text changes, and then makes what depends on it stale.
quoted = '$(subst ','\'',$(1))'
define update_stamp
@mkdir -p $(@D)
@echo $(call quoted,$(1)) | cmp -s - $@ || echo $(call quoted,$(1)) >$@
endef

.PHONY: FORCE stage unit block-sizes objects plain-paths layers any-width tidy

compile_flags := $(CC) $(CFLAGS) $(CPPFLAGS) $(VERSION_NUM)

$(build_dir)/flags.stamp: FORCE
	$(call update_stamp,$(compile_flags))

build/linked.stamp $(build_dir)/linked.stamp: FORCE
	$(call update_stamp,$(OBJS))

$(build_dir)/%.o: %.c $(build_dir)/flags.stamp
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(CFLAGS_SL_MODULE) $(CPPFLAGS) -MMD -MP -c -o $@ $<

# Each name that the engine defines gets the width appended, as in rf_insert_3d.  One that this
# missed would be defined twice, which the linker refuses.
$(build_dir)/engine_names.h: FORCE
	@mkdir -p $(@D)
	@sed -n -e 's/^\(rf_[a-z0-9_]*\)(.*/#define \1 RF_WIDE(\1)/p' \
		-e 's/^const Rf[A-Za-z]* \**\(rf_[a-z0-9_]*\) =.*/#define \1 RF_WIDE(\1)/p' \
		$(engine_sources) | sort -u >$@.new
	@cmp -s $@.new $@ || mv $@.new $@

wide_flags = -DRF_DIMS=$(1) '-DRF_WIDE(name)=name$(paste)_$(1)d' -include $(build_dir)/engine_names.h
paste := \#\#

define wide_rule
$(build_dir)/$(1)d/%.o: %.c $(build_dir)/flags.stamp $(build_dir)/engine_names.h
	@mkdir -p $$(@D)
	$$(CC) $$(CFLAGS) $$(CFLAGS_SL_MODULE) $$(CPPFLAGS) $$(call wide_flags,$(1)) -MMD -MP -c -o $$@ $$<
endef
$(foreach width,$(widths),$(eval $(call wide_rule,$(width))))

# Neither flag changes a result, and without them these files' loops are not vectorised.
%/src/geom/kernel.o %/src/storage/summary.o: override CFLAGS += -fno-math-errno -fno-trapping-math

$(build_dir)/src/engine/select.o: override CPPFLAGS += $(if $(QUICK),-DRF_QUICK_BUILD)
$(build_dir)/src/engine/select.o: $(build_dir)/linked.stamp

$(shlib): build/linked.stamp

# Each build links a library of its own, so that the tests leave the one to install alone.
$(build_dir)/$(shlib): $(OBJS) $(build_dir)/linked.stamp
	$(LINK.shared) -o $@ $(OBJS) $(LDFLAGS) $(LDFLAGS_SL) $(SHLIB_LINK)

# Install into the private copy of PostgreSQL that scripts/sandbox.sh has made under STAGE.
stage: $(if $(OBJS),$(build_dir)/$(shlib))
	@test -n '$(STAGE)' || { echo 'STAGE is not set' >&2; exit 1; }
	$(if $^,$(INSTALL_SHLIB) $^ '$(STAGE)$(pkglibdir)/')
	$(if $(DATA),$(INSTALL_DATA) $(EXTENSION:=.control) $(DATA) '$(STAGE)$(datadir)/extension/')

# Unit tests: each test/unit/*_test.c is a program that prints TAP.
unit_dir = build/unit-$(server)
unit_mains := $(sort $(wildcard test/unit/*_test.c))
unit_shared := $(wildcard src/geom/*.c src/policy/*.c src/shape/*.c) \
	$(filter-out $(unit_mains),$(wildcard test/unit/*.c))
unit_readers = $(addprefix src/postgis/value/,cursor.c parts.c serialized.c)
unit_objects = $(patsubst %.c,$(unit_dir)/%.o,$(unit_mains) $(unit_shared) $(unit_readers))
unit_programs = $(addprefix $(unit_dir)/,$(if $(T),$(addsuffix _test,$(T:_test=)),$(notdir $(unit_mains:.c=))))
link_unit_test = $(CC) $(sanitizers) -o $@ $^ -L$(pkglibdir) -L$(libdir) -lpgcommon -lpgport -lm

$(unit_dir)/%.o: %.c Makefile scripts/compile.mk
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(cflags_asan) $(CPPFLAGS) $(cppflags_asan) -MMD -MP -c -o $@ $<

$(unit_dir)/%_test: $(unit_dir)/test/unit/%_test.o $(unit_shared:%.c=$(unit_dir)/%.o)
	$(link_unit_test)

$(unit_dir)/serialized_test: $(unit_readers:%.c=$(unit_dir)/%.o)

# Those of the curves and kernels also run at the least and the greatest of the other widths; in a
# soak, those of the policies too.
unit_widths = 3 8
wide_unit_names = curve kernel $(if $(RFAMILY_SOAK),bundle cell choose overflow packing split)
wide_unit_tests = $(filter $(wide_unit_names:=_test),$(notdir $(unit_programs)))
wide_unit_shared = $(filter-out src/shape/% $(if $(RFAMILY_SOAK),,src/policy/% %/family.c),$(unit_shared))
wide_unit_programs = $(foreach width,$(unit_widths),$(wide_unit_tests:%=$(unit_dir)/$(width)d/%))

define wide_unit_rules
$(unit_dir)/$(1)d/%.o: %.c Makefile scripts/compile.mk
	@mkdir -p $$(@D)
	$$(CC) $$(CFLAGS) $$(cflags_asan) -O1 $$(CPPFLAGS) $$(cppflags_asan) -DRF_DIMS=$(1) -MMD -MP -c -o $$@ $$<

$(unit_dir)/$(1)d/%_test: $(unit_dir)/$(1)d/test/unit/%_test.o $(wide_unit_shared:%.c=$(unit_dir)/$(1)d/%.o)
	$$(link_unit_test)

unit_objects += $(patsubst %.c,$(unit_dir)/$(1)d/%.o,$(unit_mains) $(wide_unit_shared))
endef
$(foreach width,$(unit_widths),$(eval $(call wide_unit_rules,$(width))))

unit: $(unit_programs) $(wide_unit_programs) | $(if $(T),,block-sizes)
	$(if $^,prove --exec '$(RFAMILY_EMULATOR)' $(PROVE_FLAGS) $^)

# The page layout must compile for the smallest block that holds a node, and say why not below that.
compile_for_block = printf '\043include "postgres.h"\n\043undef BLCKSZ\n\043define BLCKSZ $(1)\n' | \
	cat - src/storage/layout.h | $(CC) $(CPPFLAGS) -fsyntax-only -x c -

block-sizes:
	$(call compile_for_block,2048)
	$(call compile_for_block,1024) 2>&1 | grep -q 'block size is too small'

# Each source file once, without the wider copies of the engine.
objects: $(sources:%.c=$(build_dir)/%.o)

# The files that have a plain path, as a major version that is too new for the other would get them.
plain_path_sources = $(shell grep -l RF_INTERNALS_PROVEN $(sources))

plain-paths:
	$(foreach source,$(plain_path_sources),\
		$(CC) $(CFLAGS) $(CPPFLAGS) -DRF_INTERNALS_PROVEN=0 -c -o /dev/null $(source) &&) true

layers: objects
	python3 scripts/check-layers.py $(build_dir)

any-width:
	python3 scripts/check-widths.py --widths $(widths) --once $(same_at_any_width:%=src/%.c) \
		--engine $(engine_sources) --compiler $(CC) $(CPPFLAGS)

# A file is checked again when its object is rebuilt, which is when it or a header has changed.
tidy: $(addprefix tidy/,$(sources) $(wildcard test/unit/*.c))

# At the width of the plane this file is empty.
$(build_dir)/src/geom/curve_nd.tidy: tidy_flags = -DRF_DIMS=3

tidy/%.c: $(build_dir)/%.tidy ;
.PRECIOUS: $(build_dir)/%.tidy $(build_dir)/%.o

# A function with loops over axes and lanes uses up any budget of steps.  This is clang's lesser one.
analyzer_budget = -Xclang -analyzer-config -Xclang max-nodes=75000

$(build_dir)/%.tidy: $(build_dir)/%.o .clang-tidy
	clang-tidy --quiet $*.c -- -isystem $(includedir_server) $(CPPFLAGS) $(tidy_flags) -O2 \
		-fno-caret-diagnostics $(analyzer_budget)
	@touch $@

-include $(wildcard $(build_dir)/test/unit/*.d)
-include $(OBJS:.o=.d) $(unit_objects:.o=.d)
