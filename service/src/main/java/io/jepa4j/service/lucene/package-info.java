/**
 * The embedded store: one Lucene index per collection, under the data folder. Searches see only
 * what has been committed.
 */
package io.jepa4j.service.lucene;
