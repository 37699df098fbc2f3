/**
 * Time series, and the files that hold them. A recording has a step per row, and an archive a
 * labelled case per row.
 */
@NullMarked
package io.jepa4j.core.series;

import org.jspecify.annotations.NullMarked;
