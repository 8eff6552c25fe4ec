"""Chooses 5 of the 30 features of scikit-learn's breast cancer data for a classifier.

The search sees only the training rows, through cross-validation. The rows that were held out
then score its choice, beside the usual filter and the full set.
"""

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_breast_cancer
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.preprocessing import StandardScaler

import snga

data = load_breast_cancer()
train, held_out, labels, held_out_labels = train_test_split(
    data.data, data.target, test_size=0.4, stratify=data.target, random_state=0
)
scaler = StandardScaler().fit(train)
train, held_out = scaler.transform(train), scaler.transform(held_out)
model = LogisticRegression(solver="liblinear")


def log_loss(x: NDArray[np.int64]) -> float:
    scores = cross_val_score(model, train[:, x == 1], labels, cv=3, scoring="neg_log_loss")
    return -float(scores.mean())


best = snga.minimize(log_loss, snga.Space.bits(30, ones=5), budget=300, seed=0)
print("chosen:", ", ".join(data.feature_names[best.x == 1]))

for name, kept in {
    "snga's 5": best.x == 1,
    "the 5 best by F-test": SelectKBest(k=5).fit(train, labels).get_support(),
    "all 30": np.full(30, True),
}.items():
    accuracy = model.fit(train[:, kept], labels).score(held_out[:, kept], held_out_labels)
    print(f"held-out accuracy with {name}: {accuracy:.3f}")
