name: newsroom
description: A catalog with one video, ads for it, and a rule for where it may play
runtime: python
