/**
 * Writing files so that a crash leaves the old or the new, never a part. Also the one JSON dialect
 * and checksum of everything stored.
 */
package io.jepa4j.core.storage;
