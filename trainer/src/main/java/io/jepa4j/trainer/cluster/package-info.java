/**
 * Clusters and maps vectors, knowing nothing of where they come from. Points carry weights, so a
 * vector that occurs a million times costs as much as one that occurs once.
 */
package io.jepa4j.trainer.cluster;
