"""The error of a build that cannot go on."""

from rephase.errors import RephaseError


class BuildError(RephaseError):
    """The output is locked, the checkpoint is another build's, or the cluster has failed."""

    code = "build"
    title = "The atlas cannot be built"
