import fc from 'fast-check';

// Seeded, so that a failure can be repeated.
fc.configureGlobal({ seed: 20_261_220, numRuns: 60, endOnFailure: true });
