"""The classical loop. It knows nothing of qubits."""
