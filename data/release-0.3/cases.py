"""What is stored of release 0.3. tests/release/make.py ran these."""

import random
from collections.abc import Iterator

# Core-seconds. A slower case is left out, so that the test stays quick.
DRAWN_LIMIT, CHOSEN_LIMIT = 0.3, 1.5

LINKS = [
    *("y1*y2", "y1*y2+y1", "y1^2+0.5*y2^2", "y1^2-y2^2", "sign(y1*y2)", "max(y1,y2)", "abs(y1)+abs(y2)"),
    *("tanh(y1)*y2", "y1/(1+y2^2)", "sqrt(y1^2+y2^2)", "cos(y1)+cos(y2)/2", "relu(y1)-relu(y1+y2)"),
    *("y1+(y2^2-1)/sqrt(2)", "tanh(y1+2*y2)", "sin(y1)*sin(y2)", "exp(-y1^2-y2^2)", "y1^3-3*y1", "abs(y1)"),
    *("y1*y2*y3", "y1^2+y2^2+y3^2", "y1*y2+y3", "sign(y1*y2*y3)", "max(y1,y2,y3)", "y1*y2+y3*y4"),
]
H = ["erf(x)", "tanh(x)", "x^2-1", "relu(x)", "abs(x)", "sign(x)", "silu(x)", "sin(x)"]
MEANS = ["x^2", "5*x^2", "softplus(x)", "exp(x/2)", "2*abs(x)", "1+cos(x)"]
F = ["tanh(x)", "exp(-x^2)", "min(x^2,1)", "x/(1+abs(x))", "abs(x)>0.5", "x^2/(1+x^2)", "optimal", "optimal"]
COUNT_F = ["min(x,3)", "x==0", "(x-1)/(x+1)", "optimal"]
SIGN_F = ["x", "x>0", "optimal"]
WEIGHTS = ["1,0.5", "1,-1", "2,1", "1.5,1,0.5", "1,1,-1", "2,2,2", "1,1,0.5,0.5"]
OVERLAPS = ["-K 2 --teacher-overlap 0.3", "-K 2 --teacher-overlap=-0.4", "-K 3 --teacher-overlap 0.1"]
OVERLAPS += ["-K 5 --teacher-overlap 0.5", "-K 20 --teacher-overlap 0.2"]
COVARIANCES = ["ar1:0.3", "ar1:-0.6", "uniform:0.2 -N 100", "power-law:0.5 -N 200"]
OPTIONS = ["", "", "", "--whiten", "--noise 0.2", "--side smallest", "--side largest"]

# The number of thresholds to draw, the flags, and what to draw for each. A fifth as many curves are drawn.
FAMILIES = [
    (130, "--link '{}' --weight '{}' {}", LINKS, F, OPTIONS),
    (55, "--output-weights={} --activation '{}' --weight '{}' {}", WEIGHTS, H, F, OPTIONS),
    (45, "{} --activation '{}' --weight '{}' {}", OVERLAPS, H, F, OPTIONS),
    (30, "-K {} --activation '{}' --channel poisson --weight '{}' {}", [1, 1, 2, 3], MEANS, COUNT_F, OPTIONS),
    (15, "-K {} --activation '{}' --channel logistic --weight '{}' {}", [1, 2, 3], H, SIGN_F, OPTIONS),
    (10, "--link '{}' --channel logistic --weight '{}'", LINKS, SIGN_F),
    (10, "-K {} --task classification --hebb {} --flip {}", [1, 3, 5], ["running", "exact"], [0.05, 0.2]),
    (35, "-K {} --activation '{}' --weight '{}' --covariance {}", [1, 2, 3, 5], H, F, COVARIANCES),
]

CHOSEN = """
threshold --link 'y1*y2' --weight optimal
threshold --link 'sign(y1*y2)' --weight optimal --flip 0.1
threshold --link 'y1*y2' --weight 'tanh(x)' --teacher-overlap 0.3
threshold --link 'y1^2+y2^2' --channel poisson --weight 'min(x,3)'
threshold --link 'y1*y2' --weight 'tanh(x)' --covariance ar1:0.4
threshold --output-weights 1.5,1,0.5 --weight 'x^2-0.5' --side smallest
threshold --output-weights 1,1,1,0.5 --activation 'tanh(x)'
threshold --teacher-overlap experiments/overlaps.csv
threshold -K 2:5:1 --teacher-overlap 0.3
threshold -K 3 --directions 2 --side smallest
threshold -K 2 --activation 'x^2' --weight optimal --whiten
threshold -K 2 --activation '5*x^2/sqrt(2)' --channel poisson --weight optimal
threshold -K 2 --activation 'log(1+exp(100*x))/100' --weight '(1-cos(x))/x^2-0.4'
threshold -K 3 --activation 'np.tanh(x)' --weight 'Exp[-x^2]'
threshold -K 3 --weight 'x^2-c' --set c=0.5
threshold -K 3 --weight 'x^2-c' --scan c=0:1:0.25
threshold -K 2,3 --scan teacher-overlap=0,0.2
threshold -K 3 --task classification --scan flip=0,0.1
threshold --link 'y1*y2+c*y1' --weight 'tanh(x)' --scan c=0,1
threshold -K 3 --weight 'x^2-c' --minimise c=0:1
threshold -K 2,4 --weight 'exp(-c*x^2)' --minimise c=0.5:4
threshold -K 3 --weight 'x^2-c' --minimise c=-1:0
threshold -K 1 --activation 'x^2' --weight 'min(x,c)' --minimise c=1:10
threshold experiments/scan.toml
threshold experiments/product.toml
threshold experiments/new-keys.toml
theory experiments/scan.toml
theory experiments/product.toml
theory experiments/new-keys.toml
theory --link 'cos(y1)+cos(y2)/2' --weight 'x-1.5*exp(-0.5)' --alpha 10,1e8
theory -K 3 --weight 'x^2-c' --scan c=0,0.33,1 --alpha 5,20
theory -K 3 --alpha 4,8.7,15 -N 100,400,10000
theory -K 1 --activation 'x^2' --weight 'min(x,3)' --alpha 1,3 -N 200
theory -K 2 --whiten --alpha 5,20 -N 100
theory --link 'y1*y2' --weight 'tanh(x)' --alpha 1,4 -N 200
theory --output-weights 1,0.5 --activation 'x^2' --weight 'tanh(x)' --alpha 2,10 -N 300
theory -K 3 --scan noise=0,0.3 --alpha 15 -N 200
spectrum --link 'y1*y2' --weight 'tanh(x)' --alpha 5
spectrum --link 'y1*y2' --weight 'tanh(x)' --alpha 10 -N 30 --precision double
spectrum --output-weights 1.5,1,0.5 --weight 'x^2-0.5' --alpha 60
spectrum -K 3 --teacher-overlap 0.3 --alpha 80
spectrum -K 1 --activation 'x^2' --channel poisson --weight 'min(x,3)' --alpha 8
simulate experiments/product.toml
simulate experiments/new-keys.toml
simulate -K 3 --alpha 20,40 -N 300 --trials 3 --engine pooled
simulate -K 2 --alpha 15 -N 20000 --trials 2 --engine pooled --second-stage none
simulate --link 'y1*y2' --weight 'tanh(x)' --alpha 5 -N 1000 --trials 2 --engine pooled
simulate --link 'y1^2+y2' --weight 'tanh(x)' --alpha 8 -N 100 --trials 2 --engine lanczos
simulate -K 3 --teacher-overlap 0.3 --alpha 60 -N 40 --trials 2
simulate -K 1 --activation 'x^2' --channel poisson --weight 'min(x,3)' --alpha 10 -N 40 --trials 2
simulate -K 2 --activation 'x^2-1' --channel logistic --weight x --alpha 20 -N 40 --trials 2
simulate -K 3 --task classification --flip 0.05 --alpha 80 -N 30 --trials 2 --second-stage none
simulate -K 2 --covariance ar1:0.3 --alpha 30 -N 40 --trials 2
simulate -K 2 --scan noise=0,0.3 --alpha 20 -N 30 --trials 2
simulate -K 2 --alpha 10,30 -N 20 --trials 2 --baseline
"""

FOLDERS = """
threshold --link 'y1*y2' --weight 'tanh(x)' --out folders/threshold-link
threshold -K 3 --weight 'x^2-c' --scan c=0:0.4:0.2 --out folders/threshold-scan
threshold -K 3 --weight 'x^2-c' --minimise c=0:1 --out folders/minimum
theory --link 'y1^2+y2^2/2' --weight 'tanh(x)' --alpha 2,6 --out folders/theory-link
theory -K 3 --weight 'x^2-c' --scan c=0,0.5 --alpha 10,30 --out folders/theory-scan
theory -K 2 --alpha 5,10 -N 100 --out folders/theory-finite
spectrum -K 2 --teacher-overlap 0.3 --alpha 40 -N 30 --out folders/spectrum
simulate experiments/product.toml --out folders/link
simulate experiments/new-keys.toml --out folders/new-keys
simulate -K 1 --activation 'x^2' --channel poisson --weight 'min(x,3)' --alpha 10 -N 30 --trials 3 \
    --out folders/counts
simulate -K 3 --alpha 20 -N 1000 --trials 3 --engine pooled --out folders/pooled
simulate -K 3 --task classification --alpha 40 -N 20 --trials 2 --second-stage none \
    --baseline --learning-rate 2 --rate-decay 0.5 --out folders/gibbs
simulate -K 2 --scan noise=0,0.3 --alpha 10,20 -N 20 --trials 3 --shard 0/2 --out folders/scan-shards
simulate -K 2 --scan noise=0,0.3 --alpha 10,20 -N 20 --trials 3 --shard 1/2 --out folders/scan-shards
merge folders/scan-shards --out folders/scan-merged
compare -K 2 --scan noise=0,0.3 --alpha 30 -N 100 --trials 4 --second-stage none --out folders/compare-scan
compare -K 3 --scan noise=0,0.2 --data experiments/measured.csv --out folders/compare-data
plot folders/link folders/theory-link --labels trials,theory --out folders/plot
"""

CALLABLE_FOLDERS = """
import numpy, rhochi
run = {"alpha": 20, "N": 20, "trials": 2}
rhochi.simulate(link=lambda y1, y2: y1 * y2, weight=numpy.tanh, side="largest",
                out="folders/callable-link", **run)
rhochi.simulate(K=2, weight=lambda x, c: x * x - c, scan={"c": [0, 0.5]}, out="folders/callable-scan", **run)
"""

# What tests/release/folders.py does with the folders. Shards are paired with their merged folder.
OPENED = ["threshold-link", "threshold-scan", "minimum", "theory-link", "theory-scan", "theory-finite"]
OPENED += ["spectrum", "new-keys", "gibbs", "compare-scan", "compare-data", "plot"]
RESUMED = ["link", "new-keys", "counts", "pooled", "scan-merged"]
MERGED = {"scan-shards": "scan-merged"}


def drawn_commands() -> Iterator[str]:
    draw = random.Random(3).choice
    for count, flags, *choices in FAMILIES:
        for command in ["threshold"] * count + ["theory --alpha 3,40"] * (count // 5):
            yield f"{command} {flags.format(*map(draw, choices))}"
