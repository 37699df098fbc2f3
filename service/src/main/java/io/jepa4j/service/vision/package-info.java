/** The routes that only images and videos have. */
package io.jepa4j.service.vision;
