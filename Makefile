# An active QIIME 2 environment is used as it is; without one, .venv is built on Debian 12's packages.
ACTIVE := $(if $(CONDA_PREFIX)$(VIRTUAL_ENV),$(shell python -c 'import qiime2' 2>/dev/null && command -v python))
PYTHON := $(or $(filter-out $(CURDIR)/.venv/%,$(ACTIVE)),.venv/bin/python)
QIIME := $(PYTHON) .ci/qiime.py
# Whole files, in their order: a file shares its fixtures, and a folder its browser. `make test WORKERS=` uses one process.
WORKERS := --numprocesses logical --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test lint bench install install-test install-lint environment-files

demo: install
	$(PYTHON) -m q2_ifaa.simulate demo
	rm -rf demo/results
	$(QIIME) ifaa analyze --i-table demo/table.qza --i-taxonomy demo/taxonomy.qza \
		--m-metadata-file demo/metadata.tsv --p-test group --p-adjust age --output-dir demo/results
	$(QIIME) tools export --input-path demo/results/report.qzv --output-path demo/results/report
	@echo "The results are in demo/results. Open demo/results/report/index.html in a browser."

test: install-test
	$(PYTHON) -m pytest $(WORKERS)

lint: install-test install-lint
	$(PYTHON) -m ruff check .
	$(PYTHON) -m mypy
	.ci/javascript

bench: install
	bash benchmarks/run $(PYTHON) $(ARGS)

install:
	.ci/setup $(PYTHON) run

install-test:
	.ci/setup $(PYTHON) test

install-lint:
	.ci/setup $(PYTHON) lint

environment-files:
	python3 .ci/environment_files.py environment-files
