PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
INSTALL := $(BIN)/python $(PIP_INSTALL) -c constraints.txt
# Many tests wait for a daemon, so even two cores have room for a third worker.
PYTEST := -m pytest -n 3 --dist worksteal
LOWEST := .venv/lowest

.PHONY: run forecast test test-lowest lint generate clean

# The demo; or `make run REPO=owner/name`; or `make run CONFIG=relmon.yaml`. ARGS adds flags.
run: .venv/installed
	@exec $(BIN)/relmon $(if $(REPO)$(CONFIG),run,demo) $(foreach one,$(REPO),--repo '$(one)') \
		$(if $(CONFIG),--config '$(CONFIG)') $(ARGS)

# `make forecast CLONE=../project`: the faults left in that git clone. Not every shell expands a ~ there.
forecast: .venv/installed
	@exec $(BIN)/relmon forecast '$(patsubst ~/%,$(HOME)/%,$(or $(CLONE),.))' $(ARGS)

test: .venv/installed-dev
	$(BIN)/python $(PYTEST) $(ARGS)

# The main job, and the tests that lean on a library, on the lowest versions that pyproject.toml allows.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python $(PYTEST) @.ci/lowest-tests.txt $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the references, the settings' JSON Schema, the dashboards and the alert rules.
generate: .venv/installed-dev
	$(BIN)/python -m scripts.references
	$(BIN)/python -m deploy.generate

clean:
	rm -rf .venv build *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("relmon needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing relmon into .venv, which takes a minute the first time"
	@$(INSTALL) -e .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing relmon and its test tools into .venv"
	@$(INSTALL) -e '.[dev]'
	@touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml .ci/lowest.txt | $(BIN)/pip
	@echo "Installing relmon on its lowest versions into $(LOWEST)"
	@$(PYTHON) -m venv --clear $(LOWEST)
	@$(LOWEST)/bin/python $(PIP_INSTALL) -c .ci/lowest.txt -e '.[test]'
	@touch $@
