name: roadside
description: Two traffic light controllers, and a token for the systems that stream for them
runtime: python
