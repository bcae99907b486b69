"""What both setup.py and the program need to know about this release."""

VERSION = "0.2.0"  # package.xml has it too, and a test compares them.

EXTRAS = {
    "bags": [
        "rosbags>=0.11",
        "mcap>=1.2.1",
        "apsw>=3.43",
        "lz4>=4",
        "zstandard>=0.19",
        "python-neo-lzf>=0.3.5",
    ],
    "las": ["laspy>=2.5", "lazrs>=0.6"],
    "plot": ["matplotlib>=3.5"],
    "bench": ["pypatchworkpp==1.4.1", "linefit==1.1.0"],
}
"""The optional libraries, by the name of their pip extra."""
