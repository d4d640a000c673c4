"""What is stored of release 0.2. tests/release/make.py ran these."""

import random
from collections.abc import Iterator

# Core-seconds. A slower case is left out, so that the test stays quick.
DRAWN_LIMIT, CHOSEN_LIMIT = 0.25, 1.6

UNITS = [1, 2, 2, 3, 3, 4, 5, 7, 10, 30, 100, 1000]
SMOOTH_H = ["erf(x)", "tanh(x)", "tanh(x+0.5)", "sin(x)", "x^2-1", "x^3-3*x", "x*sigmoid(x)-0.2", "x+0.3*x^2"]
KINKED_H = ["max(x,0)-1/sqrt(2*pi)", "abs(x)-sqrt(2/pi)", "max(-1,min(1,x))", "x>0?x:exp(x)-1", "sign(x)+x/2"]
DISCRETE_H = ["sign(x)", "step(x-0.5)-0.3", "sign(x-1)+sign(x+1)", "sign(x)*(abs(x)>0.4)", "sign(abs(x)-0.7)"]
SMOOTH_F = ["x^2", "x^2-mu2", "tanh(x)", "exp(-x^2)", "1/(1+x^2)-0.5", "cos(2*x)", "x^2/(1+x^2)", "(x-0.5)^2"]
ROUGH_F = ["abs(x)", "min(x^2,1)", "max(min(x,1),-0.5)", "sqrt(abs(x))", "1-1/(abs(x)+0.1)"]
DISCRETE_F = ["step(abs(x)-0.8)", "abs(x)<0.3", "sign(x-0.2)", "(x>0.3)-0.4", "floor(min(2*abs(x),3))"]
VOTE_F = ["step(-x*y)-acos(sqrt(2/pi))/pi", "step(-x*y)", "tanh(x*y)", "step(-x*y)*min(abs(y),1)-0.1"]
OPTIONS = ["", "", "", "--whiten", "--noise 0.2", "--noise 0.5 --whiten", "--sector mean"]
VOTES = ["--task classification --hebb running", "--task classification --hebb exact"]

# The number of thresholds to draw, and what to draw from. A fifth as many curves are drawn.
FAMILIES = [
    (50, SMOOTH_H, SMOOTH_F, [""]),
    (30, KINKED_H, SMOOTH_F, [""]),
    (40, SMOOTH_H + KINKED_H, ROUGH_F, [""]),
    (40, SMOOTH_H + KINKED_H, DISCRETE_F, [""]),
    (35, DISCRETE_H, SMOOTH_F + ROUGH_F + DISCRETE_F, [""]),
    (40, SMOOTH_H + KINKED_H + DISCRETE_H, ["optimal"], [""]),
    (45, ["sign(x)", *DISCRETE_H], [*VOTE_F, "optimal"], VOTES),
    (30, SMOOTH_H + KINKED_H, [*VOTE_F, "optimal"], VOTES),
]

CHOSEN = """
threshold -K 2:10:1
threshold -K 3 --tolerance 1e-11
threshold -K 3 --weight 'exp(-x^2)-0.6' --side smallest
threshold -K 3 --weight 'cos(2*x)' --side largest --tolerance 1e-5
threshold -K 3 --weight '0.9<x && x<0.9001'
threshold -K 3 --weight optimal
threshold -K 1 --activation 'x^2' --weight '1-1/x'
threshold -K 1 --activation 'abs(x)' --weight optimal
threshold -K 3 --activation x
threshold -K 3 --weight x
threshold -K 3 --weight 1
threshold -K 3 --activation 'x^2' --weight x --side largest
threshold -K 3 --noise 0.3 --weight '-x^2' --side smallest
threshold -K 3,5,11 --task classification
threshold -K 4,101 --task classification --hebb exact
threshold -K 3 --task classification --weight optimal
threshold -K 3 --task classification --activation 'tanh(x)'
threshold -K 30 --task classification --activation 'erf(x)' --hebb exact --weight 'tanh(x*y)'
threshold -K 3 --task classification --activation 'x+0.3*x^2' --hebb exact --weight 'tanh(x*y)'
threshold -K 2 --task classification --activation 'max(x,0)-1/sqrt(2*pi)'
threshold -K 7,1000 --weight 'x^2-mu2' --large-k
threshold -K 100 --activation 'tanh(x)' --weight 'abs(x)' --whiten --large-k
threshold -K 100 --activation 'sign(x)' --weight 'exp(-x^2)' --noise 0.3 --large-k
threshold -K 1000 --activation 'max(x,0)-1/sqrt(2*pi)' --weight 'tanh(x)' --large-k
theory -K 7 --weight 'x^2-mu2' --alpha 10,22,40 --large-k
theory -K 50 --activation 'x^2-1' --weight 'tanh(x)' --alpha 0.5,2,8 --large-k
theory -K 3 --alpha 0.1,5,10,20,40,1e4
theory -K 3 --task classification --alpha 60
theory -K 3 --task classification --hebb exact --alpha 30
spectrum -K 3 --alpha 40
spectrum -K 3 --alpha 0.2
spectrum -K 2 --alpha 20 --whiten
spectrum -K 1 --activation 'x^2' --weight 'tanh(x-1)' --alpha 6
spectrum -K 4 --activation 'sign(x)' --weight 'x^2-mu2' --alpha 30
spectrum -K 3 --weight 'abs(x)<0.3' --alpha 1 --whiten
spectrum -K 5 --activation 'tanh(x)' --weight 'exp(-x^2)' --noise 0.2 --alpha 50
spectrum -K 3 --task classification --hebb exact --alpha 50
spectrum -K 3 --alpha 40 -N 40 --precision double
threshold experiments/relu.toml
theory experiments/relu.toml
theory experiments/every-key.toml
threshold experiments/vote.toml
"""

FOLDERS = """
threshold -K 3 --activation 'tanh(x)' --weight 'min(x^2,1)' --out folders/threshold
threshold -K 2:5:1 --out folders/thresholds
theory experiments/relu.toml --out folders/theory
spectrum -K 3 --alpha 40 -N 40 --out folders/spectrum
simulate experiments/every-key.toml --out folders/simulate
simulate experiments/vote.toml --out folders/vote
simulate experiments/relu.toml --engine lanczos --out folders/lanczos
simulate -K 2 --alpha 10,20 -N 20 --trials 3 --shard 0/2 --out folders/shards
simulate -K 2 --alpha 10,20 -N 20 --trials 3 --shard 1/2 --out folders/shards
merge folders/shards --out folders/merged
compare -K 3 --alpha 20,40 -N 100 --trials 3 --second-stage exact --large-k --out folders/compare
compare -K 3 --data experiments/measured.csv --out folders/compare-data
"""

CALLABLE_FOLDERS = """
import numpy, rhochi
run = {"K": 2, "alpha": 20, "N": 20, "trials": 2}
rhochi.simulate(activation=numpy.tanh, weight=lambda x: x * x, out="folders/callable", **run)
rhochi.simulate(activation=abs, weight=numpy.tanh, noise=0.1, out="folders/callable-noisy", **run)
"""

# What tests/release/folders.py does with the folders. Shards are paired with their merged folder.
OPENED = ["threshold", "thresholds", "theory", "spectrum", "simulate", "merged", "compare", "compare-data"]
RESUMED = ["simulate", "vote", "lanczos"]
MERGED = {"shards": "merged"}


def drawn_commands() -> Iterator[str]:
    draw = random.Random(2).choice
    for count, activations, weights, tasks in FAMILIES:
        for command in ["threshold"] * count + ["theory --alpha 2,15,120"] * (count // 5):
            functions = f"--activation '{draw(activations)}' --weight '{draw(weights)}'"
            yield f"{command} -K {draw(UNITS)} {functions} {draw(tasks)} {draw(OPTIONS)}"
