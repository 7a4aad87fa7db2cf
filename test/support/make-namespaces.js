// Exits with 0 if it can hold the given number of network namespaces at once.
import { createNamespace } from '../../dist/orchestrator/linux/namespace.js';

for (let count = 0; count < Number(process.argv[2]); count++) createNamespace();
