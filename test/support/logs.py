"""What a process prints that is not the product's."""

import re

_CYCLONE_ON_LOOPBACK = re.compile(r'(?m)^.*selected interface "lo" is not multicast-capable.*\n')


def own_words(output):
    return _CYCLONE_ON_LOOPBACK.sub("", output)
