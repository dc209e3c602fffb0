name: benchmark
runtime: python
