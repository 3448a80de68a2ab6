/* SPDX-License-Identifier: GPL-2.0-only */
/* The nearest that one LED can come to its wish, with what it is offered. */
#ifndef PCA95XX_FIT_H
#define PCA95XX_FIT_H

#include "wish.h"

/* Whether an LED may show a level. Rather than be dark, it shows any that is not closed. */
enum pca95xx_access {
	PCA95XX_CLOSED,
	PCA95XX_LAST_RESORT,
	PCA95XX_IF_EXACT,
	PCA95XX_OPEN,
};

/**
 * struct pca95xx_offer - what an LED may do with one generator
 * @duty: its level, as the pins have it
 * @access: whether the LED may show that
 * @price: 0 if the LED may not set another level; between equal fits, the lowest sum wins
 */
struct pca95xx_offer {
	u16 duty;
	enum pca95xx_access access;
	unsigned int price;
};

/**
 * struct pca95xx_fit - what it does with the offers
 * @set: for each, the level that it sets, or 0
 * @used: a bit for each that it shows
 * @exact: it could do no better with the chip to itself
 */
struct pca95xx_fit {
	u16 set[PCA95XX_GENS];
	unsigned long used;
	bool exact;
};

struct pca95xx_fit pca95xx_fit(const struct pca95xx_wishes *wishes, unsigned int led,
			       const struct pca95xx_offer *offers, u16 *given);

#endif
