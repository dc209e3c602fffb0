name: all-vendors
description: A few resources from each of the five vendors, in one stack
runtime: python
