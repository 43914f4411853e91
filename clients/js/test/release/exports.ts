// Every export of the releases, commits f518c3f and 4b5756a.

export const FUNCTIONS = `
  PlanError SendError SimulationError accountsType basePrice binPrice budget createJupiterApi
  decodeBalanceRecord decodeUserLedger explainFailure fetchAllBalanceRecord fetchAllMaybeBalanceRecord
  fetchAllMaybeUserLedger fetchAllUserLedger fetchBalanceRecord fetchMaybeBalanceRecord fetchMaybeUserLedger
  fetchUserLedger findLedgerPda findMint findRecordPda formatAmount getAccountsTypeCodec
  getAccountsTypeDecoder getAccountsTypeEncoder getBalanceRecordCodec getBalanceRecordDecoder
  getBalanceRecordDiscriminatorBytes getBalanceRecordEncoder getBalanceRecordSize getBudgetCodec
  getBudgetDecoder getBudgetEncoder getCheckGainDiscriminatorBytes getCheckGainInstruction
  getCheckGainInstructionDataCodec getCheckGainInstructionDataDecoder getCheckGainInstructionDataEncoder
  getCloseBalanceRecordDiscriminatorBytes getCloseBalanceRecordInstruction
  getCloseBalanceRecordInstructionDataCodec getCloseBalanceRecordInstructionDataDecoder
  getCloseBalanceRecordInstructionDataEncoder getCloseLedgerAccountDiscriminatorBytes
  getCloseLedgerAccountInstruction getCloseLedgerAccountInstructionDataCodec
  getCloseLedgerAccountInstructionDataDecoder getCloseLedgerAccountInstructionDataEncoder
  getInitializeLedgerAccountDiscriminatorBytes getInitializeLedgerAccountInstruction
  getInitializeLedgerAccountInstructionAsync getInitializeLedgerAccountInstructionDataCodec
  getInitializeLedgerAccountInstructionDataDecoder getInitializeLedgerAccountInstructionDataEncoder
  getPoolPriceCodec getPoolPriceDecoder getPoolPriceEncoder getRecordBalanceDiscriminatorBytes
  getRecordBalanceInstruction getRecordBalanceInstructionAsync getRecordBalanceInstructionDataCodec
  getRecordBalanceInstructionDataDecoder getRecordBalanceInstructionDataEncoder
  getRecordBudgetDiscriminatorBytes getRecordBudgetInstruction getRecordBudgetInstructionAsync
  getRecordBudgetInstructionDataCodec getRecordBudgetInstructionDataDecoder
  getRecordBudgetInstructionDataEncoder getRemainingAccountsInfoCodec getRemainingAccountsInfoDecoder
  getRemainingAccountsInfoEncoder getRemainingAccountsSliceCodec getRemainingAccountsSliceDecoder
  getRemainingAccountsSliceEncoder getSetLedgerBalanceDiscriminatorBytes getSetLedgerBalanceInstruction
  getSetLedgerBalanceInstructionDataCodec getSetLedgerBalanceInstructionDataDecoder
  getSetLedgerBalanceInstructionDataEncoder getShrinkModeCodec getShrinkModeDecoder getShrinkModeEncoder
  getSkipReasonCodec getSkipReasonDecoder getSkipReasonEncoder getStrategyTypeCodec getStrategyTypeDecoder
  getStrategyTypeEncoder getTokenAmountsCodec getTokenAmountsDecoder getTokenAmountsEncoder
  getUpdateLedgerBalanceAfterSwapDiscriminatorBytes getUpdateLedgerBalanceAfterSwapInstruction
  getUpdateLedgerBalanceAfterSwapInstructionDataCodec getUpdateLedgerBalanceAfterSwapInstructionDataDecoder
  getUpdateLedgerBalanceAfterSwapInstructionDataEncoder getUserLedgerCodec getUserLedgerDecoder
  getUserLedgerDiscriminatorBytes getUserLedgerEncoder getUserLedgerSize getZapErrorMessage
  getZapInDammV1DiscriminatorBytes getZapInDammV1Instruction getZapInDammV1InstructionDataCodec
  getZapInDammV1InstructionDataDecoder getZapInDammV1InstructionDataEncoder
  getZapInDammV2CheckedDiscriminatorBytes getZapInDammV2CheckedInstruction
  getZapInDammV2CheckedInstructionDataCodec getZapInDammV2CheckedInstructionDataDecoder
  getZapInDammV2CheckedInstructionDataEncoder getZapInDammV2DiscriminatorBytes getZapInDammV2Instruction
  getZapInDammV2InstructionDataCodec getZapInDammV2InstructionDataDecoder
  getZapInDammV2InstructionDataEncoder getZapInDlmmDiscriminatorBytes
  getZapInDlmmForInitializedPositionDiscriminatorBytes getZapInDlmmForInitializedPositionInstruction
  getZapInDlmmForInitializedPositionInstructionDataCodec
  getZapInDlmmForInitializedPositionInstructionDataDecoder
  getZapInDlmmForInitializedPositionInstructionDataEncoder
  getZapInDlmmForUninitializedPositionDiscriminatorBytes getZapInDlmmForUninitializedPositionInstruction
  getZapInDlmmForUninitializedPositionInstructionDataCodec
  getZapInDlmmForUninitializedPositionInstructionDataDecoder
  getZapInDlmmForUninitializedPositionInstructionDataEncoder getZapInDlmmInstruction
  getZapInDlmmInstructionDataCodec getZapInDlmmInstructionDataDecoder getZapInDlmmInstructionDataEncoder
  getZapInDlmmRangeDiscriminatorBytes getZapInDlmmRangeInstruction getZapInDlmmRangeInstructionDataCodec
  getZapInDlmmRangeInstructionDataDecoder getZapInDlmmRangeInstructionDataEncoder getZapInReceiptCodec
  getZapInReceiptDecoder getZapInReceiptEncoder getZapOutCheckedDiscriminatorBytes
  getZapOutCheckedInstruction getZapOutCheckedInstructionDataCodec getZapOutCheckedInstructionDataDecoder
  getZapOutCheckedInstructionDataEncoder getZapOutDiscriminatorBytes getZapOutInstruction
  getZapOutInstructionDataCodec getZapOutInstructionDataDecoder getZapOutInstructionDataEncoder
  getZapOutPartDiscriminatorBytes getZapOutPartInstruction getZapOutPartInstructionDataCodec
  getZapOutPartInstructionDataDecoder getZapOutPartInstructionDataEncoder getZapOutReceiptCodec
  getZapOutReceiptDecoder getZapOutReceiptEncoder getZappedInCodec getZappedInDecoder getZappedInEncoder
  getZappedOutCodec getZappedOutDecoder getZappedOutEncoder identifyZapAccount identifyZapInstruction
  isAccountsType isBudget isPoolPrice isZapError listPositions loggedError networkFee parseAmount
  parseCheckGainInstruction parseCloseBalanceRecordInstruction parseCloseLedgerAccountInstruction
  parseInitializeLedgerAccountInstruction parseQuantity parseRecordBalanceInstruction
  parseRecordBudgetInstruction parseSetLedgerBalanceInstruction parseUpdateLedgerBalanceAfterSwapInstruction
  parseZapInDammV1Instruction parseZapInDammV2CheckedInstruction parseZapInDammV2Instruction
  parseZapInDlmmForInitializedPositionInstruction parseZapInDlmmForUninitializedPositionInstruction
  parseZapInDlmmInstruction parseZapInDlmmRangeInstruction parseZapInstruction parseZapOutCheckedInstruction
  parseZapOutInstruction parseZapOutPartInstruction planClose planCompound planDeposit planJourney planMove
  planWithdrawal planZapIn planZapOut poolPrice readBalance readBins readPool readPosition readTokens
  sendPlan solPaid toMessage uiPrice withBudget zapProgram zappedIn zappedOut`
  .trim()
  .split(/\s+/);

export const TYPES = `
  AccountsType AccountsTypeArgs Amount BalanceRecord BalanceRecordArgs BaseRequest BinInfo Bins Budget
  BudgetArgs CheckGainInput CheckGainInstruction CheckGainInstructionData CheckGainInstructionDataArgs
  CloseBalanceRecordInput CloseBalanceRecordInstruction CloseBalanceRecordInstructionData
  CloseBalanceRecordInstructionDataArgs CloseLedgerAccountInput CloseLedgerAccountInstruction
  CloseLedgerAccountInstructionData CloseLedgerAccountInstructionDataArgs Cost Deposit Deposited DlmmRange
  FailedTransaction Failure Funds Holding InitializeLedgerAccountAsyncInput InitializeLedgerAccountInput
  InitializeLedgerAccountInstruction InitializeLedgerAccountInstructionData
  InitializeLedgerAccountInstructionDataArgs Into Journey JourneyOptions JourneyPlan JourneyTransaction
  JupiterApi JupiterOptions JupiterRoute JupiterSwap LedgerSeeds Listing Lock OfPosition Opened Pair
  ParsedCheckGainInstruction ParsedCloseBalanceRecordInstruction ParsedCloseLedgerAccountInstruction
  ParsedInitializeLedgerAccountInstruction ParsedRecordBalanceInstruction ParsedRecordBudgetInstruction
  ParsedSetLedgerBalanceInstruction ParsedUpdateLedgerBalanceAfterSwapInstruction
  ParsedZapInDammV1Instruction ParsedZapInDammV2CheckedInstruction ParsedZapInDammV2Instruction
  ParsedZapInDlmmForInitializedPositionInstruction ParsedZapInDlmmForUninitializedPositionInstruction
  ParsedZapInDlmmInstruction ParsedZapInDlmmRangeInstruction ParsedZapInstruction
  ParsedZapOutCheckedInstruction ParsedZapOutInstruction ParsedZapOutPartInstruction Plan PlanErrorCode
  PlannerRpc Point PoolInfo PoolKind PoolPrice PoolPriceArgs Progress Quote QuotedPlan Range ReadyPlan
  RecordBalanceAsyncInput RecordBalanceInput RecordBalanceInstruction RecordBalanceInstructionData
  RecordBalanceInstructionDataArgs RecordBudgetAsyncInput RecordBudgetInput RecordBudgetInstruction
  RecordBudgetInstructionData RecordBudgetInstructionDataArgs RecordSeeds RemainingAccountsInfo
  RemainingAccountsInfoArgs RemainingAccountsSlice RemainingAccountsSliceArgs RouteQuery Scale SendOptions
  SendResult SenderRpc SetLedgerBalanceInput SetLedgerBalanceInstruction SetLedgerBalanceInstructionData
  SetLedgerBalanceInstructionDataArgs SetupPlan ShrinkModeArgs Sink SkipReasonArgs Sol Source
  StrategyTypeArgs Swap TokenAmounts TokenAmountsArgs TokenInfo UpdateLedgerBalanceAfterSwapInput
  UpdateLedgerBalanceAfterSwapInstruction UpdateLedgerBalanceAfterSwapInstructionData
  UpdateLedgerBalanceAfterSwapInstructionDataArgs UserLedger UserLedgerArgs Venue VenueId WHOLE_BPS Warning
  Withdrawal Withdrawn ZapError ZapInDammV1Input ZapInDammV1Instruction ZapInDammV1InstructionData
  ZapInDammV1InstructionDataArgs ZapInDammV2CheckedInput ZapInDammV2CheckedInstruction
  ZapInDammV2CheckedInstructionData ZapInDammV2CheckedInstructionDataArgs ZapInDammV2Input
  ZapInDammV2Instruction ZapInDammV2InstructionData ZapInDammV2InstructionDataArgs
  ZapInDlmmForInitializedPositionInput ZapInDlmmForInitializedPositionInstruction
  ZapInDlmmForInitializedPositionInstructionData ZapInDlmmForInitializedPositionInstructionDataArgs
  ZapInDlmmForUninitializedPositionInput ZapInDlmmForUninitializedPositionInstruction
  ZapInDlmmForUninitializedPositionInstructionData ZapInDlmmForUninitializedPositionInstructionDataArgs
  ZapInDlmmInput ZapInDlmmInstruction ZapInDlmmInstructionData ZapInDlmmInstructionDataArgs
  ZapInDlmmRangeInput ZapInDlmmRangeInstruction ZapInDlmmRangeInstructionData
  ZapInDlmmRangeInstructionDataArgs ZapInQuote ZapInReceipt ZapInReceiptArgs ZapInRequest ZapOutCheckedInput
  ZapOutCheckedInstruction ZapOutCheckedInstructionData ZapOutCheckedInstructionDataArgs ZapOutInput
  ZapOutInstruction ZapOutInstructionData ZapOutInstructionDataArgs ZapOutPartInput ZapOutPartInstruction
  ZapOutPartInstructionData ZapOutPartInstructionDataArgs ZapOutQuote ZapOutReceipt ZapOutReceiptArgs
  ZapOutRequest ZapPlugin ZapPluginAccounts ZapPluginInstructions ZapPluginPdas ZapPluginRequirements ZapRpc
  ZappedIn ZappedInArgs ZappedOut ZappedOutArgs`
  .trim()
  .split(/\s+/);

/** With enums by name, and bytes as arrays. The program's address is left out, since a deployment sets its own. */
export const CONSTANTS = {
  BALANCE_RECORD_DISCRIMINATOR: [94, 197, 88, 255, 32, 46, 107, 47],
  CHECK_GAIN_DISCRIMINATOR: [45, 49, 34, 199, 215, 178, 104, 116],
  CLOSE_BALANCE_RECORD_DISCRIMINATOR: [67, 84, 190, 57, 38, 165, 29, 86],
  CLOSE_LEDGER_ACCOUNT_DISCRIMINATOR: [189, 122, 172, 13, 122, 54, 54, 51],
  DEFAULT_MAX_COST_BPS: 500,
  DEFAULT_SLIPPAGE_BPS: 50,
  INITIALIZE_LEDGER_ACCOUNT_DISCRIMINATOR: [120, 69, 30, 74, 76, 242, 153, 162],
  MAX_DEPOSIT_BINS: 280,
  MAX_WITHDRAWAL_BINS: 210,
  RECORD_BALANCE_DISCRIMINATOR: [13, 211, 208, 9, 49, 220, 6, 35],
  RECORD_BUDGET_DISCRIMINATOR: [119, 115, 121, 11, 63, 248, 91, 80],
  SET_LEDGER_BALANCE_DISCRIMINATOR: [131, 49, 240, 17, 228, 248, 156, 54],
  SOL: { decimals: 9, multiplier: 1 },
  ShrinkMode: { TrimBoth: 0, KeepLeft: 1, KeepRight: 2, KeepBoth: 3 },
  SkipReason: { TooSmall: 0, PoolNotActive: 1, UnsupportedFeeMode: 2, NoLiquidity: 3, Overflow: 4 },
  StrategyType: { Spot: 0, Curve: 1, BidAsk: 2 },
  UPDATE_LEDGER_BALANCE_AFTER_SWAP_DISCRIMINATOR: [59, 206, 173, 232, 94, 57, 174, 202],
  USER_LEDGER_DISCRIMINATOR: [185, 84, 101, 128, 8, 6, 160, 83],
  WARNING_BPS: 300,
  WRAPPED_SOL: 'So11111111111111111111111111111111111111112',
  ZAP_ERROR__AMM_IS_NOT_SUPPORTED: 6004,
  ZAP_ERROR__BUDGET_EXCEEDED: 6014,
  ZAP_ERROR__EXCEEDED_BIN_DRIFT: 6022,
  ZAP_ERROR__EXCEEDED_SLIPPAGE: 6006,
  ZAP_ERROR__EXCEEDED_SWAP_PRICE: 6023,
  ZAP_ERROR__GAIN_BELOW_MINIMUM: 6027,
  ZAP_ERROR__INSUFFICIENT_BALANCE: 6013,
  ZAP_ERROR__INSUFFICIENT_LIQUIDITY: 6019,
  ZAP_ERROR__INVALID_BALANCE_RECORD: 6016,
  ZAP_ERROR__INVALID_BIN_ARRAY: 6024,
  ZAP_ERROR__INVALID_DLMM_ZAP_IN_PARAMETERS: 6007,
  ZAP_ERROR__INVALID_OFFSET: 6001,
  ZAP_ERROR__INVALID_POOL: 6012,
  ZAP_ERROR__INVALID_POSITION: 6005,
  ZAP_ERROR__INVALID_TOKEN_ACCOUNT: 6009,
  ZAP_ERROR__INVALID_ZAP_OUT_PARAMETERS: 6002,
  ZAP_ERROR__LIQUIDITY_BELOW_MINIMUM: 6021,
  ZAP_ERROR__MATH_OVERFLOW: 6000,
  ZAP_ERROR__MINT_MISMATCH: 6011,
  ZAP_ERROR__NOTHING_TO_DEPOSIT: 6020,
  ZAP_ERROR__OUTPUT_BELOW_MINIMUM: 6026,
  ZAP_ERROR__POOL_NOT_ACTIVE: 6018,
  ZAP_ERROR__POSITION_TOO_WIDE: 6015,
  ZAP_ERROR__ROUTE_ACCOUNT_MISMATCH: 6025,
  ZAP_ERROR__STALE_BALANCE_RECORD: 6017,
  ZAP_ERROR__TOKEN_ACCOUNT_NOT_OWNED: 6010,
  ZAP_ERROR__TYPE_CAST_FAILED: 6003,
  ZAP_ERROR__UNSUPPORTED_FEE_MODE: 6008,
  ZAP_IN_DAMM_V1_DISCRIMINATOR: [130, 218, 67, 207, 245, 190, 199, 161],
  ZAP_IN_DAMM_V2_CHECKED_DISCRIMINATOR: [50, 90, 106, 12, 184, 72, 183, 122],
  ZAP_IN_DAMM_V2_DISCRIMINATOR: [243, 243, 119, 52, 199, 44, 154, 186],
  ZAP_IN_DLMM_DISCRIMINATOR: [207, 110, 185, 9, 52, 44, 177, 74],
  ZAP_IN_DLMM_FOR_INITIALIZED_POSITION_DISCRIMINATOR: [184, 71, 198, 231, 129, 110, 193, 67],
  ZAP_IN_DLMM_FOR_UNINITIALIZED_POSITION_DISCRIMINATOR: [59, 220, 182, 27, 254, 253, 2, 232],
  ZAP_IN_DLMM_RANGE_DISCRIMINATOR: [47, 113, 149, 8, 242, 7, 226, 151],
  ZAP_OUT_CHECKED_DISCRIMINATOR: [52, 240, 171, 202, 54, 231, 22, 233],
  ZAP_OUT_DISCRIMINATOR: [155, 108, 185, 112, 104, 210, 161, 64],
  ZAP_OUT_PART_DISCRIMINATOR: [119, 87, 69, 208, 240, 95, 29, 153],
  ZapAccount: { BalanceRecord: 0, UserLedger: 1 },
  ZapInstruction: {
    CloseBalanceRecord: 0,
    CloseLedgerAccount: 1,
    InitializeLedgerAccount: 2,
    RecordBalance: 3,
    SetLedgerBalance: 4,
    UpdateLedgerBalanceAfterSwap: 5,
    ZapInDammV1: 6,
    ZapInDammV2: 7,
    ZapInDammV2Checked: 8,
    ZapInDlmm: 9,
    ZapInDlmmForInitializedPosition: 10,
    ZapInDlmmForUninitializedPosition: 11,
    ZapOut: 12,
    ZapOutChecked: 13,
    CheckGain: 14,
    RecordBudget: 15,
    ZapInDlmmRange: 16,
    ZapOutPart: 17,
  },
};
