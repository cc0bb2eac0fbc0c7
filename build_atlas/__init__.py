"""The offline builder behind the `build-atlas` command."""
