"""The commits that count as released, each with the version of the formats that it stores."""

FORMAT_VERSIONS = {"575e673": 1, "780ce6b": 2, "5df8187": 3}
RELEASES = tuple(FORMAT_VERSIONS)
