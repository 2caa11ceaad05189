"""Find three planted atoms among 128 under the noise of FakeFez. Exit 1 if a target is missed."""

import numpy as np
from measuring import finish, report
from qiskit_ibm_runtime.fake_provider import FakeFez

import qmp_circuits as qmp
from qmp_circuits._machines.devices.device import Device

RUNS, WEIGHTS = 10, (1, -0.6, 0.35)

if __name__ == "__main__":
    sent, prepare = [], Device.prepare
    Device.prepare = lambda *job: sent.append(prepare(*job)) or sent[-1]
    atoms, device, missed = qmp.CircuitDictionary("identity+walsh", 64), FakeFez(), 0
    options = {"search": "sampling", "memory": "rotations", "variant": "single", "backend": device}
    for seed in range(RUNS):
        planted = np.random.default_rng(seed).choice(128, 3, replace=False).tolist()
        signal = sum(w * atoms.atom(atom) for w, atom in zip(WEIGHTS, planted, strict=True))
        result = qmp.matching_pursuit(signal, atoms, 3, seed=seed, **options)
        missed += set(result.atoms) != set(planted)
        print(f"planted {planted}, found {result.atoms}, in {result.loader_calls:,} shots")
    report(f"runs of {RUNS} that missed an atom", missed, 1, "")
    report("most two-qubit gates", max(each.num_nonlocal_gates() for each in sent), 130, "")
    finish()
