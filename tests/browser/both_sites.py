"""Runs `islandpump site` with these arguments, and again with `-o course.html`, on one build."""

import sys

from islandpump.cli import main
from islandpump.site import build

if __name__ == "__main__":
    build_site, builds = build.build_site, []

    def build_once(lessons):
        if not builds:
            builds.append(build_site(lessons))
        return builds[0]

    build.build_site = build_once
    sys.exit(main(sys.argv[1:]) or main([*sys.argv[1:], "-o", "course.html"]))
