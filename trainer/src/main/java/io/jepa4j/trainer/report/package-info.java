/**
 * Reports as single HTML files that need no network and run no script. All text goes through one
 * escaping function.
 */
package io.jepa4j.trainer.report;
