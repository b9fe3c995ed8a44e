"""Damage to bytes and to data that pays no heed to any schema."""

import copy
import math

NUMBERS = (0, -0.0, 1, -1, 5e-324, 1e-300, 1e-9, 1e6, -1e6, 4e9, -4e9, 1e11, 1e18)
NUMBERS += (1e30, -1e30, 1e154, 1.7e308, -1.7e308, math.inf, -math.inf, math.nan)
INTEGERS = (0, 1, -1, 2**31, 2**63 - 1, 2**63, -(2**63) - 1, 2**64, 10**400)
TEXTS = ("", " ", "\0", "a\0b", "\ud800", "\n", "\r\nX: y", "é" * 300, "😀", "\u202e", "İß", "t")
TEXTS += ("%", "'\"\\", "<b>", "$\\x{$", "..", "../x", "{0}", "=1+1", "1e999", "a" * 5000)
TEXTS += (" ".join(map(str, range(250))),)
DATES = ("0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "0001-01-01T00:00:00Z")
DATES += ("9999-12-31T23:59:59Z", "1969-12-31T23:59:59Z", "2399-12-31T00:00:00Z")
VALUES = (*NUMBERS, *INTEGERS, *TEXTS, *DATES, None, True, [], {}, [[]], [None], {"": {}})

_WORDS = (
    *(bytes([mark]) for mark in b"\0\t\n\r \"#%&'*,-.:<>?@[\\]`{|}\x85\xff"),
    *(b"&a ", b"*a", b"<<: ", b"<<: *a\n", b"!!str ", b"!!int ", b"! ", b"!%ff ", b"!%c0%80 "),
    *(b"---\n", b"...\n", b"%YAML 1.3\n---\n", b"%TAG ! %e9\n---\n", b"? ", b"- ", b"|9\n", b"~"),
    *(b'"\\ud800"', b'"\\U7fffffff"', b'"\\x00"', b"''", b"[" * 50, b"{}", b"null", b"true"),
    *(b".nan", b"NaN", b"-.inf", b"1e999", b"1e-999", b"9" * 5000, b"0", b"1,5", b"0x1f"),
    *(b"\xef\xbb\xbf", b"\xff\xfe", b"\xed\xa0\x80", b"\xe2\x80\xa8", b"\xe2\x88\x92", b"\xc2\xb2"),
)


def damaged(content, random):
    content = bytearray(content)
    for _ in range(random.choice((1, 1, 2, 5))):
        start, other = (random.randint(0, len(content)) for _ in range(2))
        end = start + random.choice((0, 1, 1, 4, 40))
        match random.randrange(8):
            case 0:
                content[start:end] = random.randbytes(end - start)
            case 1:
                del content[start:end]
            case 2:
                content[start:end] = content[other : other + 60]
            case 3:
                del content[max(start, other) :]
            case _:
                content[start:end] = random.choice(_WORDS)
    return bytes(content)


def spoiled(data, random):
    """A copy in which one value, at any depth, is replaced, removed or repeated."""
    root = [copy.deepcopy(data)]
    container, key = random.choice(list(_places(root)))
    match random.randrange(8):
        case 0 if container is not root:
            del container[key]
        case 1 if isinstance(container, dict):
            container[random.choice(TEXTS)] = container[key]
        case 1:
            container.append(container[key])
        case 2 | 3 | 4 if isinstance(container[key], str):
            container[key] = random.choice(TEXTS)
        case _:
            container[key] = random.choice(VALUES)
    return root[0]


def _places(container):
    for key in container if isinstance(container, dict) else range(len(container)):
        yield container, key
        if isinstance(container[key], dict | list):
            yield from _places(container[key])
