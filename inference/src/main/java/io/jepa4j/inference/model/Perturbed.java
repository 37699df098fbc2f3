package io.jepa4j.inference.model;

import java.util.List;
import java.util.Map;

/**
 * What a perturbation is expected to do to a cell.
 *
 * @param embedding that of the perturbed cell
 * @param change of each gene's log-normalised expression, the largest in either direction first
 * @param missingGenes the model's genes that the cell did not name, which were taken as 0
 * @param unseen the genes, the type or the {@code dose} of the perturbation that training did not
 *     cover
 */
@SuppressWarnings("ArrayRecordComponent")
public record Perturbed(
    float[] embedding, Map<String, Float> change, List<String> missingGenes, List<String> unseen) {}
