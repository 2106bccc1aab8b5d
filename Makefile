# make && make install && make installcheck   the usual PGXS steps; PG_CONFIG is honoured
# make demo, make test                        install what is missing, use throwaway clusters
#
# docs/internals/testing.md describes the other targets.

PG_CONFIG ?= pg_config
export PG_CONFIG

# release: what users install.  test: assertions, pause points and fault switches.
# asan: the test build under AddressSanitizer and UndefinedBehaviorSanitizer.
# strict: the release build with the test build's warnings.
BUILD = release

# Objects of different builds and servers never share a folder.  A server that our scripts have
# installed sets server_kind in its Makefile.custom.
server = $(MAJORVERSION)$(server_kind)
build_dir = build/$(BUILD)-$(server)
sources := $(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c))

# The engine is compiled once for each width: see src/README.md.  Width 2 is among the sources.
# Nothing in the files that are the same at any width may depend on RF_DIMS; make lint checks.
# QUICK=1 leaves out all but the two commonest, which halves the wait after an edit.
widths = $(if $(QUICK),3,3 4 5 8)
engine_folders = engine audit build scan vacuum insert tree storage policy geom
same_at_any_width = engine/select build/write scan/prefetch scan/visibility \
	storage/features storage/pin storage/traits storage/wal tree/idset policy/rank
engine_sources := $(filter-out $(same_at_any_width:%=src/%.c),$(filter $(addsuffix /%,$(addprefix src/,$(engine_folders))),$(sources)))

MODULE_big = rfamily
PGFILEDESC = "rfamily - the R-tree family as an index access method"
OBJS = $(sources:%.c=$(build_dir)/%.o) \
	$(foreach width,$(widths),$(engine_sources:%.c=$(build_dir)/$(width)d/%.o))
EXTENSION = $(basename $(wildcard *.control))
DATA = $(wildcard sql/*--*.sql)
EXTRA_CLEAN = build

regress_tests := $(sort $(basename $(notdir $(filter-out $(DATA),$(wildcard sql/*.sql)))))
tests_lacking = $(if $(wildcard $(datadir)/extension/$(1).control),,$(1)%)
REGRESS = $(filter-out $(foreach extension,postgis cube btree_gist,$(call tests_lacking,$(extension))),$(regress_tests))
REGRESS_OPTS = --load-extension=rfamily

# Callbacks have fixed signatures, so unused parameters are no fault.  -isystem keeps the
# server's own headers out of -Wextra.
strict_warnings = -Wall -Wextra -Wno-unused-parameter -Werror -isystem $(includedir_server)
sanitizers = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# A server built without assertions still exports ExceptionalCondition(), so ours can be on.
cppflags_test = -DRFAMILY_TESTING -DUSE_ASSERT_CHECKING
cflags_test = $(strict_warnings)
cflags_strict = $(strict_warnings) -g0
cppflags_asan = $(cppflags_test)
cflags_asan = $(strict_warnings) $(sanitizers)

PG_CPPFLAGS = -Isrc $(cppflags_$(BUILD))
PG_CFLAGS = -O2 -ftree-vectorize $(cflags_$(BUILD))

# The JIT could not inline anything of an access method.
override with_llvm = no

.DEFAULT_GOAL := all
PGXS := $(shell $(PG_CONFIG) --pgxs 2>/dev/null)

ifneq ($(wildcard $(PGXS)),)
include $(PGXS)
include scripts/compile.mk
else
all install installcheck stage unit objects plain-paths tidy any-width:
	@echo "PostgreSQL's server headers were not found through '$(PG_CONFIG)'." >&2
	@echo "Run scripts/install-packages.sh build, or set PG_CONFIG." >&2
	@exit 1
endif

# The targets below work on a machine that has no PostgreSQL yet.  T names some tests of a suite.
.PHONY: demo test regress isolation tap soak psql lint test-versions test-upgrade test-packaging
.PHONY: test-update test-asan test-long test-cassert test-discard-caches test-arm version dist deb

demo:
	scripts/install-packages.sh build demo
	scripts/demo.sh $(BUILD)

test:
	scripts/install-packages.sh build test
	scripts/run-tests.sh regress unit isolation tap

suite_build = $(if $(filter command line,$(origin BUILD)),$(BUILD),test)

regress isolation tap:
	scripts/run-tests.sh --build $(suite_build) --only '$(T)' $@

# One at a time, and a failure does not stop the rest.
run_each = $(MAKE) --no-print-directory --jobs=1 --keep-going

soak:
	$(run_each) test-long $(if $(T),,test-cassert test-discard-caches)

test-long:
	scripts/install-packages.sh build test
	+RFAMILY_SOAK=1 scripts/run-tests.sh --build $(suite_build) --only '$(T)' regress unit tap

# Run suites on server $(1) of with-version.sh, and leave their results in a folder named $(2).
run_tests_on = RFAMILY_RESULTS=build/results/$(2) scripts/with-version.sh $(1) \
	scripts/run-tests.sh --build $(suite_build)

test-cassert:
	$(call run_tests_on,cassert,cassert) --only '$(T)' regress isolation tap

# The regression tests that run with debug_discard_caches.  A plan then takes the better part of a
# second, and reading the catalogs spoils any count of buffers, so choose short tests that have none.
planner_tests = count postgis_count postgis_planner

test-discard-caches:
	$(call run_tests_on,cassert,discard-caches) --discard-caches --only '$(or $(T),$(planner_tests))' regress

test-asan:
	scripts/install-packages.sh build test
	scripts/run-tests.sh --build asan regress
	scripts/run-tests.sh --build asan --only '03?_damage_*' tap

test-arm:
	scripts/install-packages.sh build arm
	scripts/test-arm.sh '$(T)'

psql:
	scripts/with-cluster.sh --build $(BUILD) psql

lint:
	scripts/install-packages.sh build lint
	scripts/lint.sh

version_tests = $(addprefix test-version-,15 16 17 18)
.PHONY: $(version_tests)

test-versions:
	$(run_each) $(version_tests) $(if $(T),,test-upgrade)

$(version_tests): test-version-%:
	scripts/install-packages.sh build test
	$(call run_tests_on,$*,$*) --only '$(T)' regress unit isolation tap

test-upgrade:
	scripts/install-packages.sh build
	old=$$(scripts/with-version.sh 15 printenv PG_CONFIG) && \
	scripts/with-version.sh 18 scripts/test-upgrade.sh "$$old"

# The commits are releases 1.0 and 1.1.
test-update:
	scripts/install-packages.sh build test
	scripts/test-update.sh f36ab50 1d750fe

test-packaging:
	scripts/install-packages.sh build demo package
	scripts/test-packaging.sh

release_version = $(shell sed -n 's/^  "version": "\(.*\)",$$/\1/p' META.json)
release = rfamily-$(release_version)

version:
	@echo $(release_version)

# Archives of the last commit.  PGXN takes the zip file.
dist:
	mkdir -p build
	git archive --prefix=$(release)/ -o build/$(release).tar.gz HEAD
	git archive --prefix=$(release)/ -o build/$(release).zip HEAD

deb: dist
	scripts/install-packages.sh build package
	rm -rf build/deb
	mkdir build/deb
	tar -x -C build/deb -f build/$(release).tar.gz
	cd build/deb/$(release) && unset MAKEFLAGS PG_CONFIG && \
		pg_buildext updatecontrol && dpkg-buildpackage -b --no-sign
