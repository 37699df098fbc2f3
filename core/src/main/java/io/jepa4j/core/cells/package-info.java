/**
 * Single-cell expression as it is stored: AnnData, 10x Genomics and delimited tables, all read into
 * one sparse matrix. It also names genes and perturbations.
 */
package io.jepa4j.core.cells;
