name: test
runtime: python
