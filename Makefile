PYTHON ?= python3

.PHONY: run test quick lowest lint benchmarks

run test quick lowest lint benchmarks:
	$(PYTHON) tasks.py $@
