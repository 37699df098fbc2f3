/**
 * The shared store: one OpenSearch index per collection. The service keeps nothing of it in memory,
 * so any number of replicas see the same.
 */
package io.jepa4j.service.opensearch;
