"""Runs many independent jobs, on this machine or a cluster, and keeps what is finished."""
