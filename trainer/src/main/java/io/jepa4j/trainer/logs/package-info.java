/**
 * Trains on log files, and sorts their lines into clusters by what led to them and what follows.
 * Logs repeat themselves, so all the work is done once for each distinct window, not for each line.
 */
package io.jepa4j.trainer.logs;
