# make && make install && make installcheck   the usual PGXS steps; PG_CONFIG is honoured
# make demo, make test                        install what is missing, use throwaway clusters
#
# docs/testing.md describes the other targets.

PG_CONFIG ?= pg_config
export PG_CONFIG

# release: what users install.  test: assertions, pause points and fault switches.
# asan: the test build under AddressSanitizer and UndefinedBehaviorSanitizer.
BUILD = release

# Objects of different builds and servers never share a folder.
build_dir = build/$(BUILD)-$(MAJORVERSION)
sources := $(sort $(wildcard src/*/*.c))

MODULE_big = rfamily
PGFILEDESC = "rfamily - the R-tree family as an index access method"
OBJS = $(sources:%.c=$(build_dir)/%.o)
EXTENSION = $(basename $(wildcard *.control))
DATA = $(wildcard sql/*--*.sql)
EXTRA_CLEAN = build

regress_tests := $(sort $(basename $(notdir $(filter-out $(DATA),$(wildcard sql/*.sql)))))
have_postgis = $(wildcard $(datadir)/extension/postgis.control)
REGRESS = $(if $(have_postgis),$(regress_tests),$(filter-out postgis_%,$(regress_tests)))
REGRESS_OPTS = --load-extension=rfamily

# Callbacks have fixed signatures, so unused parameters are no fault.  -isystem keeps the
# server's own headers out of -Wextra.
strict_warnings = -Wall -Wextra -Wno-unused-parameter -Werror -isystem $(includedir_server)
sanitizers = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# A server built without assertions still exports ExceptionalCondition(), so ours can be on.
cppflags_test = -DRFAMILY_TESTING -DUSE_ASSERT_CHECKING
cflags_test = $(strict_warnings)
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
all install installcheck stage unit:
	@echo "PostgreSQL's server headers were not found through '$(PG_CONFIG)'." >&2
	@echo "Run scripts/install-packages.sh build, or set PG_CONFIG." >&2
	@exit 1
endif

# The targets below work on a machine that has no PostgreSQL yet.  T names some tests of a suite.
.PHONY: test regress isolation tap soak psql

test:
	scripts/install-packages.sh build test
	+scripts/run-tests.sh unit regress isolation tap

suite_build = $(if $(filter command line,$(origin BUILD)),$(BUILD),test)

regress isolation tap:
	+scripts/run-tests.sh --build $(suite_build) --only '$(T)' $@

soak:
	scripts/install-packages.sh build test
	+RFAMILY_SOAK=1 scripts/run-tests.sh --build $(suite_build) --only '$(T)' tap

psql:
	+scripts/with-cluster.sh --build $(BUILD) psql
