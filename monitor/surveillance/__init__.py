"""Work on a registry's workspace: load, analyse, save."""
