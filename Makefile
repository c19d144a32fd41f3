PYTHON ?= python3
# PyQGIS belongs to the system's Python, which need not be the one on the PATH.
QGIS_PYTHON ?= /usr/bin/python3
BIN := .venv/bin
HAS_QGIS = $(QGIS_PYTHON) -c "import qgis.core, pytest" 2>/dev/null

# The tests start Python hundreds of times, and side by side.
unexport PYTHONDONTWRITEBYTECODE
test test-headless test-qgis: export OPENBLAS_NUM_THREADS = 1

.PHONY: bench demo docs test test-headless test-qgis qgis-offscreen qgis-window qgis-random lint zip

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

demo: .venv/ready
	$(BIN)/boilover study --settings boilover_physics/data/example/study.json -o demo --overwrite

test: test-headless test-qgis

test-headless: .venv/ready
	$(BIN)/pytest -n auto --dist loadfile --doctest-modules boilover_physics/models tests --ignore tests/ui --ignore tests/support

# The headless results that QGIS's are compared with go to build/.
test-qgis: .venv/ready
	$(BIN)/python tests/support/host_cases.py
	@if $(HAS_QGIS); then $(MAKE) --jobs 2 --keep-going --output-sync qgis-window qgis-offscreen qgis-random; else \
	  echo "The QGIS tests were SKIPPED: $(QGIS_PYTHON) has no qgis or no pytest."; \
	  echo "On Debian or Ubuntu: apt-get install qgis python3-qgis python3-pytest poppler-utils xvfb. Elsewhere, set QGIS_PYTHON."; \
	  test -z "$$BOILOVER_NO_SKIP"; fi

RANDOM_STEPS := tests/ui/window/test_random_steps.py
qgis-offscreen:
	$(QGIS_PYTHON) -m pytest tests/ui
qgis-window:
	$(QGIS_PYTHON) tests/support/in_window.py tests/ui/window --ignore $(RANDOM_STEPS)
qgis-random:
	$(QGIS_PYTHON) tests/support/in_window.py $(RANDOM_STEPS)

# OUTLINES=file times a real terminal's outlines too. MILLION=1 adds a million tanks, file to file.
bench: .venv/ready
	$(BIN)/python benchmarks/headless.py $(if $(OUTLINES),--outlines $(OUTLINES)) $(if $(MILLION),--million)
	@if $(HAS_QGIS); then $(QGIS_PYTHON) benchmarks/in_qgis.py $(OUTLINES); else echo "The QGIS benchmarks were SKIPPED."; fi

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/check_plugin.py

docs: .venv/ready
	$(BIN)/python scripts/write_docs.py

zip:
	$(PYTHON) scripts/build_zip.py
