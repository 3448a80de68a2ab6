// SPDX-License-Identifier: GPL-2.0-only
/* Spare pins as open-drain lines: 0 sinks, while 1 and input are both Hi-Z. */

#include <linux/gpio/driver.h>
#include <linux/of.h>

#include "compat.h"
#include "pca95xx.h"

/**
 * struct pca95xx_gpio - one chip's lines
 * @gc: the gpiochip
 * @chip: the chip
 * @irq: its edge events, or NULL
 * @outputs: the direction, which the chip does not know
 * @fresh: the lines that have been given no direction since they were requested
 * @muted: until @added, the pins that only bad hogs name
 * @added: the hogs have been set
 */
struct pca95xx_gpio {
	struct gpio_chip gc;
	struct pca95xx *chip;
	struct pca95xx_irq *irq;
	unsigned long outputs;
	unsigned long fresh;
	unsigned long muted;
	bool added;
};

/* A hog that failed would take the gpiochip with it. So a bad one gets its pins, but no say. */
static int pca95xx_gpio_request(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	set_bit(offset, &gpio->fresh);

	return gpio->chip->led_pins & ~gpio->muted & BIT(offset) ? -EBUSY : 0;
}

static int pca95xx_gpio_get_direction(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	return test_bit(offset, &gpio->outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

/*
 * gpiolib sets an open-drain or open-source line by changing its direction, and
 * may drop the error. It passes on that of a line's first direction.
 */
static int pca95xx_gpio_direction(struct gpio_chip *gc, unsigned int offset, bool output,
				  bool high)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);
	bool sets = !test_and_clear_bit(offset, &gpio->fresh) &&
		    (gpiochip_line_is_open_drain(gc, offset) ||
		     gpiochip_line_is_open_source(gc, offset));
	int ret;

	if (gpio->muted & BIT(offset))
		return 0;

	ret = pca95xx_engine_drive(gpio->chip->engine, BIT(offset), high ? BIT(offset) : 0,
				   (sets && !PCA95XX_SET_CAN_FAIL) || !gpio->added);
	if (!ret)
		assign_bit(offset, &gpio->outputs, output);

	return ret;
}

static int pca95xx_gpio_direction_input(struct gpio_chip *gc, unsigned int offset)
{
	return pca95xx_gpio_direction(gc, offset, false, true);
}

static int pca95xx_gpio_direction_output(struct gpio_chip *gc, unsigned int offset, int value)
{
	return pca95xx_gpio_direction(gc, offset, true, value);
}

static int pca95xx_gpio_get_multiple(struct gpio_chip *gc, unsigned long *mask, unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);
	unsigned long high;
	int ret;

	ret = pca95xx_engine_sense(gpio->chip->engine, *mask, &high);
	if (!ret)
		bitmap_replace(bits, bits, &high, mask, gc->ngpio);

	return ret;
}

static int pca95xx_gpio_get(struct gpio_chip *gc, unsigned int offset)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);
	unsigned long mask = BIT(offset), bits = 0;
	int level = pca95xx_irq_level(gpio->irq, offset);

	if (level != -ENODATA)
		return level;

	return pca95xx_gpio_get_multiple(gc, &mask, &bits) ?: !!bits;
}

/* A caller that cannot be told of a failure counts on the write. */
static PCA95XX_SET_RESULT pca95xx_gpio_set_multiple(struct gpio_chip *gc, unsigned long *mask,
						    unsigned long *bits)
{
	struct pca95xx_gpio *gpio = gpiochip_get_data(gc);

	return (PCA95XX_SET_RESULT)pca95xx_engine_drive(gpio->chip->engine, *mask, *bits,
							!PCA95XX_SET_CAN_FAIL);
}

static PCA95XX_SET_RESULT pca95xx_gpio_set(struct gpio_chip *gc, unsigned int offset, int value)
{
	unsigned long mask = BIT(offset), bits = value ? mask : 0;

	return pca95xx_gpio_set_multiple(gc, &mask, &bits);
}

/* Find a hog's @pins, and return what is wrong with it, or NULL. */
static const char *pca95xx_gpio_read_hog(struct pca95xx *chip, struct fwnode_handle *hog,
					 unsigned long taken, unsigned long *pins)
{
	int count = fwnode_property_count_u32(hog, "gpios");
	u32 cells[2 * PCA95XX_MAX_PINS];
	const char *fault = NULL;

	if (is_of_node(hog) && (device_property_read_u32(chip->dev, "#gpio-cells", cells) ||
				cells[0] != 2))
		return "the chip lacks #gpio-cells = <2>";
	if (count <= 0 || count > ARRAY_SIZE(cells) ||
	    fwnode_property_read_u32_array(hog, "gpios", cells, count))
		return "gpios is not a list of up to 16 lines";
	if (count % 2)
		fault = "gpios ends in a pin without flags";

	for (int i = 0; i + 1 < count; i += 2) {
		unsigned long pin = cells[i] < chip->part->pins ? BIT(cells[i]) : 0;

		if (!pin)
			fault = "it hogs a line beyond the last pin";
		else if (pin & chip->led_pins)
			fault = "it hogs an LED's pin";
		else if (pin & (taken | *pins))
			fault = "it hogs a line that is already hogged";
		*pins |= pin;
	}

	return fault;
}

/* Name the bad hogs, and return the pins that only they ask for. */
static unsigned long pca95xx_gpio_check_hogs(struct pca95xx *chip, bool wanted)
{
	unsigned long good = 0, bad = 0;
	struct fwnode_handle *hog;

	device_for_each_child_node(chip->dev, hog) {
		const char *fault = "the chip is no gpio-controller";
		unsigned long pins = 0;

		if (!fwnode_property_present(hog, "gpio-hog"))
			continue;

		if (wanted)
			fault = pca95xx_gpio_read_hog(chip, hog, good, &pins);
		if (!fault) {
			good |= pins;
			continue;
		}

		dev_warn(chip->dev, "skipping %pfw: %s\n", hog, fault);
		pca95xx_hide_hog(hog);
		bad |= pins;
	}

	return bad & ~good;
}

/* gpiolib lets gpio-line-names override these. */
static int pca95xx_gpio_name_lines(struct gpio_chip *gc, const struct pca95xx_board *board)
{
	const char **names = NULL;

	for (unsigned int i = 0; i < board->count; i++) {
		const struct pca95xx_node *node = &board->node[i];

		if (node->type != PCA95XX_NODE_GPIO || !node->name)
			continue;

		if (!names)
			names = devm_kcalloc(gc->parent, gc->ngpio, sizeof(*names), GFP_KERNEL);
		if (!names)
			return -ENOMEM;
		names[node->first] = node->name;
	}

	gc->names = names;

	return 0;
}

int pca95xx_gpio_register(struct pca95xx *chip, const struct pca95xx_board *board)
{
	/* A dimmer has no gpiochip unless asked, so that boards keep their numbering. */
	bool wanted = board->lines || !chip->part->dimmer;
	unsigned long muted = pca95xx_gpio_check_hogs(chip, wanted);
	struct pca95xx_gpio *gpio;
	struct gpio_chip *gc;
	int ret;

	if (!wanted)
		return 0;

	gpio = devm_kzalloc(chip->dev, sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		return -ENOMEM;

	gpio->chip = chip;
	gpio->muted = muted;
	gpio->outputs = chip->led_pins;
	for (unsigned int pin = 0; pin < chip->part->pins; pin++)
		if (pca95xx_engine_wish(chip->engine, pin).duty != PCA95XX_OFF)
			gpio->outputs |= BIT(pin);

	gc = &gpio->gc;
	gc->label = chip->part->dimmer ? "gpio-pca9532" : "gpio-pca955x";
	gc->parent = chip->dev;
	gc->owner = THIS_MODULE;
	gc->base = board->gpio_base > 0 ? board->gpio_base : -1;
	gc->ngpio = chip->part->pins;
	gc->can_sleep = true;
	gc->request = pca95xx_gpio_request;
	gc->get_direction = pca95xx_gpio_get_direction;
	gc->direction_input = pca95xx_gpio_direction_input;
	gc->direction_output = pca95xx_gpio_direction_output;
	gc->get = pca95xx_gpio_get;
	gc->get_multiple = pca95xx_gpio_get_multiple;
	gc->set = pca95xx_gpio_set;
	gc->set_multiple = pca95xx_gpio_set_multiple;

	ret = pca95xx_gpio_name_lines(gc, board) ?: pca95xx_irq_init(chip, gc, &gpio->irq);
	if (ret)
		return ret;

	ret = devm_gpiochip_add_data(chip->dev, gc, gpio);
	if (ret == -ENOMEM || ret == -EPROBE_DEFER)
		return ret;
	if (ret) {
		/* A bad hog or a base that is taken need not cost the LEDs. */
		dev_err(chip->dev, "no lines: gpiolib refuses them, error %d\n", ret);
		return 0;
	}

	gpio->muted = 0;
	gpio->added = true;
	pca95xx_forget_line_names(gc);

	return pca95xx_irq_start(gpio->irq);
}
