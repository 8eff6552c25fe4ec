/* A few textbook routines for the compiler to shrink. It prints one line of their results. */
int printf(const char *format, ...);

enum { COUNT = 48, SIDE = 8 };

static unsigned state = 2463534242u;

static unsigned next(void) {
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

static void sift(int *heap, int root, int size) {
    for (int child; (child = 2 * root + 1) < size; root = child) {
        if (child + 1 < size && heap[child] < heap[child + 1]) child++;
        if (heap[root] >= heap[child]) return;
        int held = heap[root];
        heap[root] = heap[child];
        heap[child] = held;
    }
}

void sort(int *items, int size) {
    for (int root = size / 2; root-- > 0;) sift(items, root, size);
    while (size-- > 1) {
        int largest = items[0];
        items[0] = items[size];
        items[size] = largest;
        sift(items, 0, size);
    }
}

int distance(const char *from, const char *to) {
    int row[COUNT], length = 0;
    while (to[length]) length++;
    for (int j = 0; j <= length; j++) row[j] = j;
    for (; *from; from++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int best = diagonal + (*from != to[j - 1]);
            diagonal = row[j];
            if (row[j] + 1 < best) best = row[j] + 1;
            if (row[j - 1] + 1 < best) best = row[j - 1] + 1;
            row[j] = best;
        }
    }
    return row[length];
}

int calculate(const char *postfix) {
    int stack[SIDE], top = -1;
    for (; *postfix; postfix++) {
        switch (*postfix) {
        case '+': top--; stack[top] += stack[top + 1]; break;
        case '-': top--; stack[top] -= stack[top + 1]; break;
        case '*': top--; stack[top] *= stack[top + 1]; break;
        case '/': top--; stack[top] /= stack[top + 1]; break;
        case '%': top--; stack[top] %= stack[top + 1]; break;
        default: stack[++top] = *postfix - '0';
        }
    }
    return stack[0];
}

int shortest_path(void) {
    int cost[SIDE][SIDE];
    for (int i = 0; i < SIDE; i++)
        for (int j = 0; j < SIDE; j++) cost[i][j] = i == j ? 0 : 1 + next() % 90;
    for (int via = 0; via < SIDE; via++)
        for (int i = 0; i < SIDE; i++)
            for (int j = 0; j < SIDE; j++)
                if (cost[i][via] + cost[via][j] < cost[i][j]) cost[i][j] = cost[i][via] + cost[via][j];
    return cost[0][SIDE - 1];
}

int main(void) {
    int items[COUNT];
    unsigned hash = 0;
    for (int i = 0; i < COUNT; i++) items[i] = next() % 1000;
    sort(items, COUNT);
    for (int i = 0; i < COUNT; i++) hash = 31 * hash + items[i];
    printf("%u %d %d %d\n", hash, distance("natural", "gradient"), calculate("97*4-2/8%5+"), shortest_path());
    return 0;
}
