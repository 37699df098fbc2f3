/**
 * What every importer of published models needs: their files, and a lazy renaming of their weights.
 * Each modality registers an {@link io.jepa4j.export.family.Importer}.
 */
package io.jepa4j.export.family;
