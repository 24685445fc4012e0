site_name: liouville
site_description: Integrates algebraic functions, or proves that the integral is not elementary
theme: readthedocs

nav:
  - Getting started: index.md
  - Using it:
      - Input: input.md
      - Results: results.md
      - Definite integrals: definite.md
      - Elliptic integrals: elliptic.md
      - Many integrals: batches.md
      - The command: command.md
      - Limits: limits.md
      - The public API: api.md
  - The papers:
      - Liouville: papers/liouville.md
      - Chebyshev: papers/chebyshev.md
      - Hermite: papers/hermite.md
      - Günther: papers/gunther.md
      - Tikhomandritsky: papers/tikhomandritsky.md
  - How it works:
      - Proofs: proofs.md
      - Checks: checks.md
      - The shape of answers: answers.md
      - Architecture: architecture.md
      - Performance, and SymPy and FriCAS: performance.md
