name: stadium
description: A circuit from a stadium to the studio, and one from the studio to AWS
runtime: python
