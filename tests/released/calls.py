"""Seeded calls of the checks and the figures, as text, so that any release can make them.

Whether an answer is right is settled by how it is made, and never by asking `expect`. A right one
is the true value moved by less than its tolerance. A wrong one is moved by more, or is spoilt.
"""

import math
import random
from typing import NamedTuple

import numpy as np

SHAPES = [(), (), (), (1,), (2,), (3,), (3, 1), (1, 3), (2, 2), (2, 2), (2, 3), (3, 3), (2, 2, 2)]
#: Ways to hold the same numbers.
CONTAINERS = ["{}", "{}", "np.array({})", "[{}]", "np.array({})[..., None]", "np.ma.array({})"]
NAMES = """'x'; 'x'; ''; None; 0.01; ['a']; list('abcdefghi'); dict(a=1, b=2, c=3).keys()
iter('abc'); ('a', 'b'); np.array(['a', 'b', 'c']); {'a', 'b'}; [['a'], 'b']; Path('x')"""
SLIPS = """None; None; {}; {'No.': 1e9}; {'No.': np.inf}; {'No.': None}; {'No.': np.nan}; [1]
{'No.': veil(1e9)}; {'No.': veil(np.inf)}; {'No.': veil(None)}; {'No.': 'text'}; {'No.': ...}
{'No.': [1e9] * 7}; {'No.': 1e9j}; {3: 1e9}; np.zeros(2)"""
SPOILT = """None; ...; 'text'; ''; np.nan; np.inf; []; {}; [None, None]; [1, [2, 3]]; [1e9] * 7
len; 10**400; np.ma.masked; 1e308; -1e308j; [..., 1]; 1 / 0; undefined; sys.exit(); iter([])"""


class Call(NamedTuple):
    source: str
    #: "right" or "wrong" for an answer to a sound check, "unsound" if the check has no right
    #: answer or passes every one, and "figure" for a drawing.
    kind: str


def listed(text):
    return [item.strip() for item in text.replace("\n", ";").split(";")]


def written(array):
    return repr(np.asarray(array).tolist())


def true_values(rng):
    shape = rng.choice(SHAPES)
    scale = 10.0 ** rng.randint(-12, 12)
    one = rng.choice(
        [
            lambda: rng.randint(-5, 5),
            lambda: rng.randint(1, 10**9),
            lambda: round(rng.uniform(-9, 9), 2),
            lambda: rng.uniform(-1, 1) * scale,
            lambda: complex(rng.uniform(-9, 9), rng.uniform(1, 9)),
        ]
    )
    return np.reshape([one() for _ in range(math.prod(shape))], shape)


def tolerance(rng, shape, scale):
    """A tolerance as text, and what its author means by it for each number."""
    forms = [(), (), shape]
    if len(shape) >= 2:
        forms += [shape[-1:], (*shape[:-1], 1), (1, *shape[1:])]  # by column, by row, by column
    form = rng.choice(forms)
    sizes = [scale * rng.choice([0, 1e-6, 1e-3, 0.1]) for _ in range(math.prod(form))]
    if len(sizes) > 1 and rng.random() < 0.2:
        sizes[rng.randrange(len(sizes))] = math.inf
    meant = np.reshape(sizes, form)
    text = rng.choice(["np.array({})", "np.array({})", "{}", "np.array([{}])"])
    if len(shape) == 1 and rng.random() < 0.2:
        text = "np.array({})[..., None]"
    return text.format(written(meant)), np.broadcast_to(meant, shape)


def drawn_expect(rng):
    truth = true_values(rng)
    right = written(truth)
    if truth.dtype != complex and rng.random() < 0.15:  # as an eigensolver would give it
        right = f"np.array({right}) * (1 + 1e-17j)"
    is_veiled = rng.random() < 0.4
    right = f"veil({right})" if is_veiled else rng.choice(CONTAINERS).format(right)

    truth = truth.squeeze()
    room, options = np.zeros(truth.shape), []
    size = float(np.abs(truth).max()) or 1.0
    if rng.random() < 0.5:
        text, meant = tolerance(rng, truth.shape, size)
        room, options = room + meant, [f"atol={text}"]
    if rng.random() < 0.5:
        text, meant = tolerance(rng, truth.shape, 1)
        room = room + np.where(np.isinf(meant), np.inf, np.nan_to_num(meant, posinf=0) * abs(truth))
        options.append(f"rtol={text}")
    options += [f"name={rng.choice(listed(NAMES))}", f"slips={rng.choice(listed(SLIPS))}"]

    kind = rng.choice(["right", "right", "wrong"])
    steps = np.reshape([rng.choice([0, 0.5, -0.9]) for _ in range(truth.size)], truth.shape)
    answer = np.array(truth + steps * np.where(np.isinf(room), size, room))
    if np.isinf(room).all():
        kind = "unsound"
    elif kind == "wrong":
        index = rng.choice(list(np.flatnonzero(np.isfinite(room))))
        step = 1.5 * room.flat[index] or 1e-5 * size
        answer.flat[index] = truth.flat[index] + rng.choice([-1, 1]) * step
    if is_veiled and rng.random() < 0.5:
        answer = answer.ravel()
    found = rng.choice([*CONTAINERS, "np.array({}) + 0j", "iter([{}])"]).format(written(answer))
    if kind == "wrong" and rng.random() < 0.4:
        found = rng.choice(listed(SPOILT))
    return Call(f"expect({found}, {right}, {', '.join(options)})", kind)


def drawn_close(rng):
    truth, part = true_values(rng), rng.choice([1e-6, 1e-3, 0.1])
    kind = rng.choice(["right", "wrong"])
    size = np.abs(truth).max()
    step = 0.9 * part * size if kind == "right" else 2 * part * size or 1
    found = rng.choice(CONTAINERS).format(written(truth + step))
    if kind == "wrong" and rng.random() < 0.4:
        found = rng.choice(listed(SPOILT))
    return Call(f"assert close({found}, {written(truth)}, {part})", kind)


def drawn_rounding(rng):
    """A short decimal, where the author's arithmetic has left its rounding under the veil."""
    first, second = rng.randint(1, 999), rng.randint(1, 999)
    sum_of_them = f"{first / 100} + {second / 100}"
    return Call(f"expect({(first + second) / 100}, veil({sum_of_them}))", "right")


#: Right answers of forms too odd to be drawn.
ODD = """expect('3', 3); expect(3, ['3']); expect(3, veil('3')); expect(True, 1); expect([], [])
expect([], veil([])); expect(Fraction(1, 2), Decimal('0.5')); expect(range(3), range(3))
expect(1, 1, atol=np.array([0.1, 0.2])); expect([1, 2], [1, 2], atol=np.ones((3, 1)))
expect(2, 2, atol=-1, rtol=1); expect(2.01, 2, atol=0.01 * (2 + 1e-17j)); expect(1, 1, atol=True)
expect([1, 5], [1, np.nan], atol=np.array([0, np.inf])); expect([2, 0], [2, 1e-17j])
expect([1, 2], [1, 2], atol=np.array([0, np.nan])); expect(0.1, veil(np.float32(0.1)))
expect(np.ma.array([1, 2], mask=[0, 1]), np.ma.array([1, 2], mask=[0, 1]))
expect([1, 2], np.ma.array([1, 2], mask=[0, 1])); expect(1, 1, atol=Fraction(1, 10))
expect([1, 2, 3, 4.5], veil([[1, 2], [3, 4]]), atol=np.array([0, 0, 0, 1]))
expect(np.ones((2, 3)), np.ones((2, 3)), atol=np.ones((3, 1))); expect(3e19, veil(0.1 * 3 * 1e20))
expect([1, np.array([2])], [1, 2]); assert close(Fraction(1, 2), 0.5); assert close(0, 0, 0)
assert close(1, 1, np.array([0.1])); assert close(0, 0, -1); assert seal(3.1416) == seal(3.14)"""
#: The student's function gives both sides, or the tolerance, or a slip.
BOTH_SIDES = """expect({0}, {0}); expect(1e9, {0}); expect(1e9, veil({0})); expect(2, 1, atol={0})
expect(2, 1, rtol={0}); expect(2, 1, slips=dict(no={0})); assert close(1e9, {0})"""
FAILURES = "None; np.nan; np.inf; 'text'; [None, 1]; -1; np.ma.masked; len"

PANELS = """; 3; 3, columns=1000; 2, columns=np.inf; 2, columns=2.5; True; 2, True, True; 2.0
np.int64(4), 2, np.int64(2); 1, height=0; 2, Fraction(5, 2); 1, np.array(2.0); 0; 2, columns=0
1, projection='polar'; 1, 'tall'; 5, 1e3, 1"""
SHOW = """'a', 'b'; Path('figures/a'), 'b'; None, 'b'; 3, ''; '', '<b>'; 'a', None
np.str_('a'), np.str_('b'); 'a', 'b', also=('csv',)"""
SLIDER = """[1, 2], alt=None; [1, 2], None, 3; (1, 2), 0; range(2), '', Path('a'); [1, 2], 3
np.sin(np.linspace(0, 2 * np.pi, 5)); np.sin(np.linspace(0, 2 * np.pi, 5)), start=0; [1]
np.sin(np.linspace(0, 2 * np.pi, 5)), start=1.22e-16; np.arange(-0.3, 0.11, 0.1), start=0
dict(a=1, b=2), start='b'; dict(a=1, b=2), start=2; iter('ab'), start='b'; [None, 1]
[0.5, np.inf], start=np.inf; np.eye(2), start=[0, 1]; [1j, 2j]; [1, 1]; [-1.0, 1.0, 1e15]
np.geomspace(1, 1000, 3), start=31.6; np.float32([0.1, 0.2]), start=0.2; [-0.0, 1.0]"""


def all_calls(seed, count):
    """`count` drawn calls of `expect`, and a smaller number of everything else."""
    rng = random.Random(seed)
    calls = [drawn_expect(rng) for _ in range(count)]
    calls += [drawn_close(rng) for _ in range(count // 10)]
    calls += [drawn_rounding(rng) for _ in range(count // 50)]
    calls += [Call(source, "right") for source in listed(ODD)]
    for source in listed(BOTH_SIDES):
        for failure in listed(FAILURES):
            if (source, failure) != ("expect({0}, {0})", "-1"):  # which is simply true
                calls.append(Call(source.format(failure), "unsound"))
    calls += [Call(f"panels({arguments})", "figure") for arguments in listed(PANELS)]
    calls += [Call(f"show(sketch(0), {arguments})", "figure") for arguments in listed(SHOW)]
    calls += [Call(f"slider(sketch, {arguments})", "figure") for arguments in listed(SLIDER)]
    return calls
