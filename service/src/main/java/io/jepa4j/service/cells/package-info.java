/** The routes that only models of cells have. */
package io.jepa4j.service.cells;
