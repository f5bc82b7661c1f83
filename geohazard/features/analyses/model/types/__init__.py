"""The types of analysis, one to a module, each as its `TYPE`."""
