/**
 * What the trainer's command line and the service's share. Both report a mistake in one line, and
 * exit with 2.
 */
package io.jepa4j.export.command;
