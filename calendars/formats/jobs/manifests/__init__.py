"""Reads schedules in YAML or JSON: those of Kubernetes, Argo CD and Alertmanager."""
